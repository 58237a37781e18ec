"""A cell's second lock, for what only planners and imports write: items, routings, equipment and unreleased orders.

A large import holds it while it compares, which takes long. Bookings and plan runs never ask for it.
"""

import os
import sqlite3
import time
from collections.abc import Iterator
from contextlib import AbstractContextManager, closing, contextmanager, suppress
from contextvars import ContextVar
from pathlib import Path

from django.db import connection

from planning.changes import locked
from planning.models import Cell
from planning.rulebook.saying import Refused, say

WAIT_SECONDS = 120
UNUSED_SECONDS = 3600
# These set our advisory locks apart from each other, and from those of anything else in the database.
DESKS, KEYS = 0x666D63, 0x666D64
held: ContextVar[frozenset[int]] = ContextVar("desks", default=frozenset())


def desk_lock(cell: int) -> AbstractContextManager[None]:
    """It needs no transaction, and ends with the process that holds it."""
    if connection.vendor == "postgresql":
        return _advisory_lock(DESKS, cell)
    busy = say("requests.import_under_way")
    return _file_lock(_beside_the_database(f"desk-{cell}"), busy)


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


@contextmanager
def desk_locked(cell: Cell) -> Iterator[None]:
    """`locked`, for a write that an import must not miss or overwrite."""
    with at_the_desk(cell), locked(cell):
        yield


@contextmanager
def at_the_desk(cell: Cell) -> Iterator[None]:
    """Take it before the cell's lock or any transaction, never inside: an import takes them in that order."""
    if cell.pk in held.get():
        yield
        return
    with desk_lock(cell.pk):
        before = held.set(held.get() | {cell.pk})
        try:
            yield
        finally:
            held.reset(before)
