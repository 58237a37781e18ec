import os
import tempfile
from argparse import ArgumentParser, Namespace

from fmccell.processes.process import create_tables, open_site, until_stopped
from fmccell.web import listen, serve
from fmccell.web.answering import beside_the_pages

SITE_SETTINGS = ["DATABASE_URL", "REDIS_URL", "FMCCELL_SECRET_KEY", "FMCCELL_HTTPS", "FMCCELL_ALLOWED_HOSTS"]
SITE_SETTINGS += ["FMCCELL_LINK_IN_SERVE", "FMCCELL_MAIL_URL"]


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("--port", type=int, default=8000, help="0 takes any free port (default: %(default)s)")


def run(options: Namespace) -> None:
    # A new database each time keeps the demo dated from the present, and away from the site's data.
    with until_stopped(), tempfile.TemporaryDirectory(prefix="fmccell-demo-", ignore_cleanup_errors=True) as folder:
        listener = listen("127.0.0.1", options.port)
        os.environ["FMCCELL_DATA_DIR"] = folder
        for name in SITE_SETTINGS:
            os.environ.pop(name, None)
        open_site()
        create_tables()

        from shopfloor.demo.linked_cell import start_the_machine
        from shopfloor.demo.site import OPERATOR_BADGE, OPERATOR_PIN, USERS, create_demo

        token = create_demo(with_a_linked_cell=True)
        beside_the_pages.append(start_the_machine)
        print("Sign in as " + ", ".join(USERS) + "; the password is the same as the name.")
        print(f"At the terminal the operator has the badge {OPERATOR_BADGE} and the PIN {OPERATOR_PIN}.")
        print(f"API token: {token}")
        serve(listener)
