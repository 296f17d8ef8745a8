"""Sags by formula, by simulation and from a log of faults."""
