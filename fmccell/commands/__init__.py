"""One module per subcommand of `fmccell`, each with `add_arguments(parser)` and `run(options)`."""


class CommandFailed(Exception):
    """Ends the command with this one message on standard error."""
