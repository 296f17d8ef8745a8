"""Where equipment should go, and how the indices follow one number."""
