"""Somebody has keyed a pallet list into the pool's controller, or takes that back."""

from planning.rulebook.saying import Refused, say
from shopfloor.bookings.entry import Entry
from shopfloor.floor.night.keyed import by_trip, lines_of
from shopfloor.floor.night.pallet_list import night_list
from shopfloor.models import Booking, PalletList


def hand_over_list(entry: Entry, version: str) -> None:
    """That version of the pallet list is in the controller. Plans keep to it until the morning.

    It is stored as it was shown, even if the plan has changed since. What cannot be kept is then listed to re-key.
    """
    shown = night_list(entry.cell, entry.now)
    if shown is None:
        raise Refused(say("bookings.no_night"), "no_night")
    stored = entry.cell.pallet_lists.filter(version=version.upper()).order_by("-end").first()
    if stored is None:
        raise Refused(say("bookings.unknown_list", version=version), "unknown_list")
    if stored.end <= max(entry.now, shown.stretch.start) or stored.start >= shown.stretch.end:
        raise Refused(say("bookings.list_of_another_night", version=stored.version), "list_outdated")
    if shown.keyed and shown.keyed.stored == stored:
        raise Refused(say("bookings.handed_over_already", version=stored.version), "handed_over_already")
    if not (stored.lines or shown.keyed):
        raise Refused(say("bookings.empty_list"), "empty_list")
    if shown.keyed:
        _let_go(entry, shown.keyed.stored)
    ran = [[one.machine, one.trip.pallet] for one in shown.begun if one.end > shown.stretch.start]
    entry.update(
        stored, handed_over_at=entry.now, handed_over_by=entry.who, revision=entry.cell.revision, ran_before=ran
    )
    count, until = len(by_trip(lines_of(stored))), entry.when(shown.stretch.end)
    text = say("bookings.handed_over", version=stored.version, count=count, time=until)
    entry.note_and_replan(Booking.Kind.LIST_HANDED_OVER, text)


def take_list_back(entry: Entry) -> None:
    """The pallet list that was handed over no longer holds, and the plan is free again."""
    shown = night_list(entry.cell, entry.now)
    if shown is None or shown.keyed is None:
        raise Refused(say("bookings.not_handed_over"), "not_handed_over")
    _let_go(entry, shown.keyed.stored)
    entry.note_and_replan(Booking.Kind.LIST_TAKEN_BACK, say("bookings.list_taken_back", version=shown.keyed.stored))


def _let_go(entry: Entry, stored: PalletList) -> None:
    entry.update(stored, handed_over_at=None, handed_over_by="")
