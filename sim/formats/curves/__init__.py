"""Hourly values from a file."""
