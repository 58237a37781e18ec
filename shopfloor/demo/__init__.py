"""The two demo cells."""
