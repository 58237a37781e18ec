"""Whether a problem makes sense, what of it can be planned, and whether a plan keeps the rules."""
