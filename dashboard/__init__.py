"""The Dash server."""
