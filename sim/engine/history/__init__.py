"""The one log, and how it becomes interruptions and words."""
