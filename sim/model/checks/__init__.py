"""The steps of validation. Each lists every problem that it finds, with its place."""
