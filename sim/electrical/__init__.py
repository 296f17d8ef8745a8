"""AC and DC power flow, load shedding and short circuits."""
