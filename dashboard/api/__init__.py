"""The HTTP API, which is served beside the dashboard."""
