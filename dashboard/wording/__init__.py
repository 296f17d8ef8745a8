"""Texts in the reader's language, and for the reader's place."""
