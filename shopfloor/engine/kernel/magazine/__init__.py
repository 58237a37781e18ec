"""The compiled walk through one magazine: what goes in, what comes out, and what wears."""
