"""What the cell really did over a period."""
