"""The optimised release proposal. Like the engine, it needs no database."""
