"""The sliding fault against OpenDSS."""

BENCHMARKS = ()
