"""How variants differ in their data, their indices and their money."""
