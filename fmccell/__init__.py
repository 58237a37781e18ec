"""Settings, routes, the Celery app and the command: wiring, with no shop rules."""

import planning  # noqa: F401  It keeps the old names of modules.


class CommandFailed(Exception):
    """Ends the command with this one message on standard error."""
