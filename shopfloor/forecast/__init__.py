"""Keeps a live cell's forecast up to date."""
