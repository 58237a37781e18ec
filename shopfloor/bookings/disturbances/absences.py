"""An operator leaves the cell for a while."""

from datetime import timedelta

from planning.access.names import names_meant
from planning.rulebook.saying import Refused
from shopfloor.bookings.entry import Entry
from shopfloor.models import Absence, Booking


def away(entry: Entry, minutes: int = 30, reason: str = "") -> None:
    """Plans do without one operator for that long from now. The machine cuts on."""
    shift, end = entry.calendar.shift_at(entry.now), entry.now + timedelta(minutes=minutes)
    if shift is None or not shift.operators:
        raise Refused("No operator is on shift now, so plans count on nobody.", "no_operator")
    gone = list(entry.cell.absences.filter(end__gt=entry.now))
    if len(gone) >= shift.operators:
        entry.update(next((one for one in gone if one.who == entry.who), gone[0]), who=entry.who, end=end)
    else:
        entry.create(Absence(cell=entry.cell, who=entry.who, start=entry.now, end=end))
    entry.note_and_replan(Booking.Kind.AWAY, f"{entry.who} is away until {entry.spoken(end)}", reason=reason)


def back(entry: Entry, operator: str = "") -> None:
    """An operator is back early: the one named, or else the caller, or else whoever left first."""
    gone = entry.cell.absences.filter(end__gt=entry.now)
    meant = names_meant(operator, gone.values_list("who", flat=True)) if operator else [entry.who]
    absence = gone.filter(who__in=meant).first() or (None if operator else gone.first())
    if absence is None:
        raise Refused(f"{operator} is not away." if operator else "Nobody is away.", "not_away")
    entry.update(absence, end=max(absence.start, entry.now))
    entry.note_and_replan(Booking.Kind.RESOLVED, f"{absence.who} is back")
