"""What a utility or its regulator has recorded."""
