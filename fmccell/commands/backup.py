from argparse import ArgumentParser, Namespace
from datetime import datetime
from pathlib import Path

from fmccell import CommandFailed
from fmccell.backups.archive import summary
from fmccell.backups.places import make_folder, move_to_dated_name, move_to_file, names_a_folder, refuse_other_file
from fmccell.backups.saving import saved_site
from fmccell.processes.process import database_errors, open_site


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument(
        "file", nargs="?", default=".", help="a file, or a folder/ for a dated one (default: this folder)"
    )
    parser.epilog = "The site may be running. The file holds the secret key and password hashes: keep it safe."


def run(options: Namespace) -> None:
    open_site()
    path = Path(options.file)
    try:
        if not (dated := names_a_folder(options.file)):
            refuse_other_file(path)
        folder = path if dated else path.parent
        notes = make_folder(folder)
        with database_errors(), saved_site(folder) as (draft, manifest):
            if dated:
                path = move_to_dated_name(draft, folder, datetime.fromisoformat(manifest["made_at"]))
            else:
                notes += move_to_file(draft, path)
    except OSError as error:
        raise CommandFailed(f"{path} cannot be written: {error.strerror}.") from None
    print(*notes, f"Wrote {summary(manifest)} to {path}", sep="\n")
