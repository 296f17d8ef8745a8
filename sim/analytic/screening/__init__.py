"""Quick formulas for a radial network, which a search can ask many thousand times."""
