"""Results in sentences, for the terminal, the pages and the report alike."""
