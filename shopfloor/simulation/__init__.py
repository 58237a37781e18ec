"""Months of a cell in seconds. Like the engine, it needs no database."""
