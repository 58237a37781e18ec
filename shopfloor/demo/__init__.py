"""The three demo cells."""
