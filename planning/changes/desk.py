"""A cell's second lock, for what only planners and imports write: items, routings, equipment and unreleased orders.

A large import holds it while it compares, which takes long. Bookings and plan runs never ask for it.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from planning.changes import locked
from planning.changes.process_locks import desk_lock
from planning.models import Cell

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
    with desk_lock(cell.pk):
        before = held.set(held.get() | {cell.pk})
        try:
            yield
        finally:
            held.reset(before)
