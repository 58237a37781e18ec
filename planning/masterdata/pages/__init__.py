"""The set-up screens."""
