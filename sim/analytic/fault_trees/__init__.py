"""A network's fault tree, and the exact solution of any."""
