"""What the editor does to a scenario's data, apart from how it is shown."""
