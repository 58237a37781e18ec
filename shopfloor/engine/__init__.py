"""Problem in, plan out. Nothing here knows Django or the database."""
