"""Settings, routes, the Celery app and the command: wiring, with no shop rules."""
