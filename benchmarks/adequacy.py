"""Generation and composite adequacy."""

BENCHMARKS = ()
