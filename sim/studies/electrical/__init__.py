"""The power flow, contingencies and their remedies."""
