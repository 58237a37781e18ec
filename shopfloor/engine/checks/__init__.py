"""Whether a problem makes sense, and whether a plan keeps the rules."""
