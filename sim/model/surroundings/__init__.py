"""What lies around the network: its weather, its places and its roads."""
