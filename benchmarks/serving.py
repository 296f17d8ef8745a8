"""The server under load."""

BENCHMARKS = ()
