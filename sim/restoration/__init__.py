"""Chooses which ties close and which switches open, where capacities, voltages or flows limit back-feed.

The engine and the formulas each decide what is dark and what can be switched, and both ask here what is best done.
`tests/brute_force.py` checks the answer without any of this code.
"""
