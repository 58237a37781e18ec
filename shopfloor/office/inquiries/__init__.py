"""Can we take it? An order is tried on the forecast before it is entered."""
