"""The simulation and the formulas. Internal: only the `gridclock` package is public."""
