"""The failures that interrupt each load: alone, in pairs and in threes."""
