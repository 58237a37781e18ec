"""Months of the cell in seconds, and the what-if studies built on them."""
