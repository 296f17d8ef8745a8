"""The SimPy engine. It never imports the formulas, so that their agreement is evidence."""
