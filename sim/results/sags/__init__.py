"""Voltage sags, in classes, in a history and over the years."""
