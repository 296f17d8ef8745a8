"""From sums to estimates, with their intervals and verdicts."""
