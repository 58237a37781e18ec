"""Stops that somebody should know of: on every screen, and after a while by e-mail and webhook."""
