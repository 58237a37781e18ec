"""A tap or scan that waited for the server counts as of the moment it was made, but never before what led up to it."""

from collections.abc import Callable
from datetime import datetime, timedelta

from django.db import transaction
from django.utils import timezone

from planning.models import Cell
from shopfloor.bookings.entry import Entry
from shopfloor.models import Booking

Kind = Booking.Kind
# What takes or frees a spindle.
AT_THE_SPINDLE = {Kind.START_LOAD, Kind.END_LOAD, Kind.STOP_LOAD, Kind.INTERRUPT, Kind.MACHINE_DOWN, Kind.MACHINE_UP}


def entry_as_of(cell: Cell, who: str, made_at: datetime | None, at: datetime | None = None) -> Entry:
    """Its `booked_at` is when the person acted, since that tells what they can have known of the books."""
    entry = Entry(cell, who, at or made_at)
    entry.booked_at = made_at or entry.booked_at
    return entry


def act_in_turn(entry: Entry, act: Callable[[Entry], None]) -> Entry:
    """Only acting shows what a request is about. If that proves too early, it is done over as of a later moment."""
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
