"""Who may do what in which cell."""
