"""Fault trees in the Open-PSA format."""
