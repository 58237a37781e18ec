"""The one way into the books: a transaction under the cell's lock, in which a request counts once."""

import hashlib
from collections.abc import Callable
from datetime import timedelta
from typing import Any, NamedTuple

from django.db.models import QuerySet

from planning.changes import locked
from planning.errors import Refused
from planning.models import Cell
from shopfloor.bookings.entry import Entry
from shopfloor.models import Booking

DOUBLE_TAP = timedelta(seconds=3)

Action = Callable[..., None]


class Outcome(NamedTuple):
    booking: Booking
    new: bool


class AlreadyBooked(Exception):
    """Raised by an action that finds its work in the books, before it has written anything."""

    def __init__(self, booking: Booking) -> None:
        self.booking = booking


def standing_bookings(cell: Cell) -> QuerySet[Booking]:
    """Newest first, without those that were undone or only implied."""
    return cell.bookings.filter(within=None, undone_at=None)


def book(cell: Cell, who: str, action: Action, key: str = "", *, tapped: bool = False, **arguments: Any) -> Outcome:
    """Call `action(entry, **arguments)` and store its booking. A repeated request gets the first one's booking.

    A program's key says whether it means a request to be new. Where a person `tapped`, a new key may be a double tap.
    """
    fingerprint = hashlib.sha256(ascii((action.__name__, sorted(arguments.items()))).encode()).hexdigest()
    with locked(cell):
        entry = Entry(cell, who)
        first = retried(cell, key, fingerprint) if key else None
        if first is None and (tapped or not key):
            first = tapped_twice(entry, fingerprint)
        if first:
            return Outcome(first, new=False)
        try:
            action(entry, **arguments)
        except AlreadyBooked as found:
            return Outcome(found.booking, new=False)
        return Outcome(entry.save(key, fingerprint), new=True)


def retried(cell: Cell, key: str, fingerprint: str) -> Booking | None:
    first = cell.bookings.filter(key=key).first()
    if first and first.fingerprint != fingerprint:
        raise Refused(f"That Idempotency-Key was used for another booking: {first}.", "key_reused")
    return first


def tapped_twice(entry: Entry, fingerprint: str) -> Booking | None:
    last = standing_bookings(entry.cell).first()
    # Anything else that changed the cell in between, such as a planner's action, makes it a request of its own.
    same = last and last.fingerprint == fingerprint and last.revision == entry.cell.revision
    return last if last and same and entry.now - last.booked_at < DOUBLE_TAP else None
