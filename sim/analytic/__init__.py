"""The formulas. They never import the engine, so that their agreement is evidence."""
