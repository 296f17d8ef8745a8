"""Shedding and batteries, which are worked out from the log."""
