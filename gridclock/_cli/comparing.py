"""Commands: comparisons, drills and reports."""
