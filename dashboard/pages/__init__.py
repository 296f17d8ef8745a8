"""One module for each page: `render` builds it from its URL, and `register` wires its callbacks."""
