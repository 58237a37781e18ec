"""The backup file: a ZIP with a manifest, the secret key, and for each table a line of JSON per row."""

import json
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, TypedDict

from fmccell import CommandFailed
from fmccell.environment import KEY_FILE

FORMAT = 1
MANIFEST = "manifest.json"
# What zipfile, zlib and json raise on a file that is cut short, altered or something else.
DAMAGE = (zipfile.BadZipFile, zlib.error, EOFError, KeyError, ValueError, NotImplementedError, RuntimeError, TypeError)


class SavedTable(TypedDict):
    columns: list[str]
    rows: int


class Manifest(TypedDict):
    format: int
    made_at: str
    migrations: list[tuple[str, str]]  # Those applied, which settle what the tables looked like.
    tables: dict[str, SavedTable]


def summary(manifest: Manifest) -> str:
    rows = sum(table["rows"] for table in manifest["tables"].values())
    return f"{rows:,} rows as of {manifest['made_at']}"


def member(table: str) -> str:
    return f"tables/{table}.jsonl"


def rows_of(archive: zipfile.ZipFile, table: str) -> Iterator[list[Any]]:
    with archive.open(member(table)) as lines:
        yield from map(json.loads, lines)


def checked_manifest(archive: zipfile.ZipFile) -> Manifest:
    """Reads every byte, so that damage shows before the database is touched."""
    if damaged := archive.testzip():
        raise ValueError(f"{damaged} fails its checksum")
    manifest: Manifest = json.loads(archive.read(MANIFEST))
    if manifest["format"] > FORMAT:
        raise CommandFailed("This backup was made by a later release of fmccell. Install that release first.")
    archive.getinfo(KEY_FILE)
    for name, table in manifest["tables"].items():
        if sum(len(row) == len(table["columns"]) for row in rows_of(archive, name)) != table["rows"]:
            raise ValueError(f"rows of {name} are missing")
    return manifest


@contextmanager
def opened(path: Path) -> Iterator[tuple[zipfile.ZipFile, Manifest]]:
    try:
        archive = zipfile.ZipFile(path)
        manifest = checked_manifest(archive)
    except OSError as error:
        raise CommandFailed(f"{path} cannot be read: {error.strerror}.") from None
    except DAMAGE as error:
        raise CommandFailed(f"{path} is damaged or is no fmccell backup ({error}). Nothing was changed.") from None
    with archive:
        yield archive, manifest
