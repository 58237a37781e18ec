"""The one search, which the optimiser and the tool-switching benchmark share, and when it stops."""
