"""Method `best`."""
