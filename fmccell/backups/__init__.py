"""A whole site in one file, which loads into either database and into any later release."""
