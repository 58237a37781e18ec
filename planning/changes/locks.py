"""Locks that need no transaction, and end with the process that holds them."""

import os
import sqlite3
import time
from collections.abc import Iterator
from contextlib import AbstractContextManager, closing, contextmanager, suppress
from pathlib import Path

from django.db import connection

from planning.rulebook.saying import Refused, say

WAIT_SECONDS = 120
UNUSED_SECONDS = 3600
# These set our advisory locks apart from each other, and from those of anything else in the database.
CELLS, KEYS = 0x666D63, 0x666D64


def cell_lock(cell: int) -> AbstractContextManager[None]:
    if connection.vendor == "postgresql":
        return _advisory_lock(CELLS, cell)
    return _file_lock(_beside_the_database(f"desk-{cell}"), say("requests.import_under_way"))


def key_lock(digest: str) -> AbstractContextManager[None]:
    """Only the repeats of one request wait for it. Take it before any other."""
    if connection.vendor == "postgresql":
        return _advisory_lock(KEYS, int(digest[:8], 16) // 2)
    path = _beside_the_database("keys") / digest
    path.parent.mkdir(exist_ok=True)
    with suppress(FileNotFoundError):
        os.utime(path)  # Against the clean-up. To open and close the file would drop this process's lock on it.
    return _file_lock(path, say("requests.under_way"))


def clear_key_locks() -> None:
    if connection.vendor == "postgresql":
        return
    for path in _beside_the_database("keys").glob("*"):
        with suppress(OSError):
            if path.stat().st_mtime < time.time() - UNUSED_SECONDS:
                path.unlink()


def _beside_the_database(name: str) -> Path:
    return Path(f"{connection.settings_dict['NAME']}-{name}")


@contextmanager
def _advisory_lock(space: int, key: int) -> Iterator[None]:
    with connection.cursor() as cursor:
        cursor.execute("SELECT pg_advisory_lock(%s, %s)", [space, key])
        try:
            yield
        finally:
            cursor.execute("SELECT pg_advisory_unlock(%s, %s)", [space, key])


@contextmanager
def _file_lock(path: Path, busy: str) -> Iterator[None]:
    """A database has one write lock, so this is that of an empty one beside it."""
    with closing(sqlite3.connect(path, timeout=WAIT_SECONDS)) as lock:
        try:
            lock.execute("BEGIN IMMEDIATE")
        except sqlite3.OperationalError as error:
            if error.sqlite_errorcode != sqlite3.SQLITE_BUSY:
                raise
            raise Refused(busy, "busy") from None
        yield
