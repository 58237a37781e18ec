"""The compiled annealer, with the moves and the pricing of a plan."""
