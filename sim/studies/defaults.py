"""What a study assumes where it is not told. It imports nothing, so that the command line can show these at once."""

PRECISION = 0.01
"""The standard error, over the mean, at which a run without a number of years stops."""
TOLERANCE = 0.05
"""How far a formula may be from the simulation and still agree."""
