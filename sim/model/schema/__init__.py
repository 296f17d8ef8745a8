"""The settings and tables of a scenario, field by field."""
