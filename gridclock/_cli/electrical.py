"""Commands: power flow and contingencies."""
