from argparse import ArgumentParser, Namespace
from pathlib import Path

from fmccell.backups.archive import summary
from fmccell.backups.restoring import restore_site
from fmccell.processes.process import database_errors, open_site


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("file", type=Path, help="written by `fmccell backup`, on either kind of database")
    parser.epilog = "Stop the site's processes first, since they keep the secret key that they started with."


def run(options: Namespace) -> None:
    open_site()
    with database_errors():
        manifest = restore_site(options.file)
    print(f"Restored {summary(manifest)}. Start the site with `fmccell serve`.")
    print("An ERP that has read later events is refused until it goes back; the refusal tells it where to.")
