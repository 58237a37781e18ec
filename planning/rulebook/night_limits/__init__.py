"""What keeps a planned night from holding more, and what would help. It counts, and does not search."""
