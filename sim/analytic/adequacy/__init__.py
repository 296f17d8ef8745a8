"""Adequacy by formula: a capacity outage table for the generators, and contingencies for the network."""
