"""A small physical cell that knows the truth, and is worked through the product's pages. It shares no rule with it."""
