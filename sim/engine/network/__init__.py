"""What the grid does by itself: protection, isolation and back-feed. It knows nothing of crews."""
