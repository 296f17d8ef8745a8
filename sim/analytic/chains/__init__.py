"""A scenario as a Markov chain."""
