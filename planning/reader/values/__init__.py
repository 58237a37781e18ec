"""What one cell can hold, in any usual spelling."""
