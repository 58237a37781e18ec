"""The one way into the books: a transaction under the cell's lock, in which a request counts once."""

import hashlib
from collections.abc import Callable
from datetime import datetime, timedelta
from typing import Any, NamedTuple

from django.db import transaction
from django.db.models import Q, QuerySet
from django.utils import timezone

from planning.changes import locked
from planning.models import Cell
from planning.rulebook.saying import Refused, say
from shopfloor.bookings.entry import Entry
from shopfloor.models import Booking

Kind = Booking.Kind
# What takes or frees a spindle.
AT_THE_SPINDLE = {Kind.START_LOAD, Kind.END_LOAD, Kind.STOP_LOAD, Kind.INTERRUPT, Kind.MACHINE_DOWN, Kind.MACHINE_UP}
DOUBLE_TAP = timedelta(seconds=3)
COUNTED = Booking.Kind.ANSWER  # With a key and within another booking, it is the note of a request that was overtaken.

Action = Callable[..., None]


def entry_as_of(cell: Cell, who: str, made_at: datetime | None, at: datetime | None = None) -> Entry:
    """Its `booked_at` is when the person acted, since that tells what they can have known of the books."""
    entry = Entry(cell, who, at or made_at)
    entry.booked_at = made_at or entry.booked_at
    return entry


def act_in_turn(entry: Entry, act: Callable[[Entry], None]) -> Entry:
    """A request that waited for the server counts as of the moment it was made, but never before what led up to it.

    Only acting shows what it is about. If that proves too early, it is done over as of a later moment.
    """
    cell = entry.cell
    recent = cell.bookings.filter(shift_day__gte=entry.now.date() - timedelta(days=2), undone_at=None)
    later = list(recent.filter(at__gt=entry.now).select_related("load").defer("changes"))
    with transaction.atomic():
        act(entry)
        earliest = max((one.at for one in later if any(leads_up_to(one, note) for note in entry.notes)), default=None)
        if earliest is None:
            return entry
        transaction.set_rollback(True)
    cell.refresh_from_db()
    entry = entry_as_of(cell, entry.who, entry.booked_at, min(earliest, timezone.now()))
    act(entry)
    return entry


def leads_up_to(other: Booking, note: Booking) -> bool:
    """Whether the two are about the same parts, pallet, tool or spindle."""
    if note.kind == Kind.FINISH_ORDER:
        return other.order == note.order
    if other.load and note.load:
        same_parts = other.order == note.order and not set(other.load.parts).isdisjoint(note.load.parts)
        if same_parts or (note.pallet and note.pallet == other.pallet):
            return True
    same_tool = bool(note.tool) and note.tool == other.tool
    return other.machine == note.machine and (same_tool or {other.kind, note.kind} <= AT_THE_SPINDLE)


class Outcome(NamedTuple):
    booking: Booking
    new: bool


class AlreadyBooked(Exception):
    """Raised by an action that finds its work in the books, before it has written anything."""

    def __init__(self, booking: Booking) -> None:
        self.booking = booking


class Overtaken(AlreadyBooked):
    """The work was booked another way while the request waited. A note of that makes it stand for this one only."""


def standing_bookings(cell: Cell) -> QuerySet[Booking]:
    """Newest first, without those that were undone or only implied, and without the demo's made-up ones."""
    return cell.bookings.filter(within=None, undone_at=None).exclude(revision=Booking.MADE_UP)


def book(
    cell: Cell,
    who: str,
    action: Action,
    key: str = "",
    *,
    tapped: bool = False,
    made_at: datetime | None = None,
    follows: str = "",
    **arguments: Any,
) -> Outcome:
    """Call `action(entry, **arguments)` and store its booking. A repeated request gets the first one's booking.

    A program's key says whether it means a request to be new. Where a person `tapped`, a new key may be a double tap.
    A request that was held up says when it was `made_at`, and the key of the one that it `follows` in its queue.
    """
    fingerprint = hashlib.sha256(ascii((action.__name__, sorted(arguments.items()))).encode()).hexdigest()
    with locked(cell):
        # The one ahead may have been slow on its way, and so seem to be the later one.
        ahead = cell.bookings.filter(key=follows).first() if follows and made_at else None
        entry = entry_as_of(cell, who, max(made_at, ahead.booked_at) if ahead and made_at else made_at)
        first = retried(cell, key, fingerprint) if key else None
        if first is None and (tapped or not key):
            first = tapped_twice(entry, fingerprint, ahead)
        if first:
            return Outcome(first, new=False)
        try:
            if made_at:
                entry = act_in_turn(entry, lambda attempt: action(attempt, **arguments))
            else:
                action(entry, **arguments)
        except AlreadyBooked as found:
            if isinstance(found, Overtaken):
                note_as_counted(entry, found.booking, key, fingerprint)
            return Outcome(found.booking, new=False)
        return Outcome(entry.save(key, fingerprint), new=True)


def retried(cell: Cell, key: str, fingerprint: str) -> Booking | None:
    first = cell.bookings.filter(key=key).first()
    if first and first.fingerprint != fingerprint:
        raise Refused(say("bookings.key_reused", booking=first), "key_reused")
    return first


def tapped_twice(entry: Entry, fingerprint: str, ahead: Booking | None) -> Booking | None:
    last = entry.cell.bookings.filter(Q(within=None) | ~Q(fingerprint=""), undone_at=None).first()
    # Anything else that changed the cell in between, such as a planner's action, makes it a request of its own.
    same = last and last != ahead and last.fingerprint == fingerprint and last.revision == entry.cell.revision
    return last if last and same and abs(entry.booked_at - last.booked_at) < DOUBLE_TAP else None


def note_as_counted(entry: Entry, step: Booking, key: str, fingerprint: str) -> None:
    """It changes nothing in the cell, and is undone with the booking that it stands in."""
    request: dict[str, Any] = {"key": key, "fingerprint": fingerprint, "revision": entry.cell.revision}
    text = say("bookings.scanned_as_well", booking=step)
    entry.note(COUNTED, text, step.load, within_id=step.within_id or step.pk, **request)
    entry.notes[-1].save()
