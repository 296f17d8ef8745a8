"""Commands: scenario files in other formats."""
