"""Cell settings, shifts, tools, fixtures, items and routings."""
