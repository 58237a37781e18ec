import os
import tempfile
from argparse import ArgumentParser, Namespace

from fmccell.commands.serve import prepare_database, serve_forever


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("--port", type=int, default=8000)


def run(options: Namespace) -> None:
    # A new database each time keeps the demo dated from the present, and away from the site's data.
    with tempfile.TemporaryDirectory(prefix="fmccell-demo-") as folder:
        os.environ["FMCCELL_DATA_DIR"] = folder
        os.environ.pop("DATABASE_URL", None)
        os.environ.pop("REDIS_URL", None)
        prepare_database()

        from shopfloor.demo.site import USERS, create_demo

        token = create_demo()
        print("Sign in as " + ", ".join(USERS) + "; the password is the same as the name.")
        print(f"API token: {token}")
        serve_forever("127.0.0.1", options.port)
