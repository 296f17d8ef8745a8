"""The scenario: its tables, their validation and the network graph. Past this package, data is valid."""
