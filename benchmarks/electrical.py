"""Contingencies against pandapower."""

BENCHMARKS = ()
