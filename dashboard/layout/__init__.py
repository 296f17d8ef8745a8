"""Where each part of a network is drawn."""
