"""The database of runs, and the workers that fill it."""
