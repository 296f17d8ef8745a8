"""The network as zones and gates, and what follows from their connections."""
