"""Indices, estimates and verdicts."""
