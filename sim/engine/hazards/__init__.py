"""What strikes, and when."""
