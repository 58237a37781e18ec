from argparse import ArgumentParser, Namespace

from fmccell.processes.process import migrate, open_site, until_stopped
from fmccell.web import listen, serve


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("--host", default="127.0.0.1", help="0.0.0.0 serves the whole network (default: %(default)s)")
    parser.add_argument("--port", type=int, default=8000, help="0 takes any free port (default: %(default)s)")


def run(options: Namespace) -> None:
    with until_stopped():
        listener = listen(options.host, options.port)
        open_site()
        migrate()

        from fmccell.accounts.first_start import announce_first_start

        announce_first_start()
        serve(listener)
