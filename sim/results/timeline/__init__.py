"""One year, event by event, and what can be read from it."""
