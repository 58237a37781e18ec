"""The plan in force, as pages and by API."""
