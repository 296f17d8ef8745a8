"""Commands: voltage sags."""
