"""Variants on the same faults, and scripted days."""
