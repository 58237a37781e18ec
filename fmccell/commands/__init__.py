"""One module per subcommand of `fmccell`, each with `add_arguments(parser)` and `run(options)`."""
