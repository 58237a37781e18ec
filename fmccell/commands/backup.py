import zipfile
from argparse import ArgumentParser, Namespace
from datetime import UTC, datetime
from pathlib import Path

from fmccell.backups.archive import MANIFEST, summary
from fmccell.backups.saving import save_site
from fmccell.commands import CommandFailed
from fmccell.process import database_errors, open_site


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument(
        "file", type=Path, nargs="?", default=Path(), help="a file, or a folder for a dated one (default: this folder)"
    )
    parser.epilog = "The site may be running. The file holds the secret key and password hashes: keep it safe."


def replaceable(path: Path) -> bool:
    if not path.is_file():
        return not path.exists()
    return path.stat().st_size == 0 or (zipfile.is_zipfile(path) and zipfile.Path(path, MANIFEST).exists())


def run(options: Namespace) -> None:
    open_site()
    path: Path = options.file
    try:
        if path.is_dir():
            path /= f"fmccell-{datetime.now(UTC):%Y%m%d-%H%M%S}.zip"
        if not replaceable(path):
            raise CommandFailed(f"{path} exists and is not an earlier backup. Choose another name.")
        with database_errors():
            manifest = save_site(path)
    except OSError as error:
        raise CommandFailed(f"{path} cannot be written: {error.strerror}.") from None
    print(f"Wrote {summary(manifest)} to {path}")
