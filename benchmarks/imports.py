"""A large feeder against OpenDSS."""

BENCHMARKS = ()
