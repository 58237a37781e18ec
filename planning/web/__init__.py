"""What all pages and the whole API have in common."""
