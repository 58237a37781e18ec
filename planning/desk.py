"""A cell's second lock, for what only planners and imports write: items, routings, equipment and unreleased orders.

A large import holds it while it compares, which takes long. Bookings and plan runs never ask for it.
"""

import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager
from contextvars import ContextVar

from django.db import connection

from planning.changes import locked
from planning.errors import Refused
from planning.models import Cell

WAIT_SECONDS = 120
ADVISORY_SPACE = 0x666D63  # Sets our advisory locks apart from those of anything else in the database.

held: ContextVar[frozenset[int]] = ContextVar("desks", default=frozenset())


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
    with _advisory_lock(cell.pk) if connection.vendor == "postgresql" else _file_lock(cell.pk):
        before = held.set(held.get() | {cell.pk})
        try:
            yield
        finally:
            held.reset(before)


@contextmanager
def _advisory_lock(key: int) -> Iterator[None]:
    with connection.cursor() as cursor:
        cursor.execute("SELECT pg_advisory_lock(%s, %s)", [ADVISORY_SPACE, key])
        try:
            yield
        finally:
            cursor.execute("SELECT pg_advisory_unlock(%s, %s)", [ADVISORY_SPACE, key])


@contextmanager
def _file_lock(key: int) -> Iterator[None]:
    """A database has one write lock, so this is that of an empty one beside it. It ends with its process."""
    with closing(sqlite3.connect(f"{connection.settings_dict['NAME']}-desk-{key}", timeout=WAIT_SECONDS)) as lock:
        try:
            lock.execute("BEGIN IMMEDIATE")
        except sqlite3.OperationalError as error:
            if error.sqlite_errorcode != sqlite3.SQLITE_BUSY:
                raise
            raise Refused("An import is still under way, so nothing was changed. Try again shortly.", "busy") from None
        yield
