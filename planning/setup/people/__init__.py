"""Who has which role in a cell, and the tokens of its API."""
