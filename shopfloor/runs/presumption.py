"""A plan made before anybody has confirmed the night takes it that the night has gone as expected so far."""

from collections import Counter
from collections.abc import Iterable, Mapping
from datetime import datetime, timedelta

from planning.calendar import WorkCalendar
from planning.models import Load
from shopfloor.floor.floor import Floor, life_left
from shopfloor.floor.night_report import NightLoad
from shopfloor.floor.reckoning import LINGERING, Morning, night_so_far, unconfirmed_night
from shopfloor.models import Booking

Lives = Mapping[int, Mapping[str, float]]  # By machine and tool.


def presume_night(floor: Floor, calendar: WorkCalendar, now: datetime, loads: Iterable[Load]) -> Lives:
    """Moves the loads on, in memory only, and returns the life that would be left in the tools that they wear."""
    morning = unconfirmed_night(floor, calendar, now) or unwatched_night(floor, calendar, now)
    if morning is None:
        return {}
    ran = {entry.load: entry for entry in morning.loads if entry.expected != "not run"}
    started = [entry for load, entry in ran.items() if load.state == Load.State.CLAMPED]
    for load in loads:
        if entry := ran.get(load):
            load.state = Load.State.MACHINED if entry.expected == "made" else Load.State.RUNNING
            load.started_at, load.expected_end, load.pin, load.night_until = entry.start, entry.end, None, None
            load.machine = entry.machine
        elif load.pin:
            load.pin = max(0, load.pin - sum(entry.machine == load.machine for entry in started))
    return {own.machine.number: _lives_after(own, started) for own in floor.at_each}


def _lives_after(floor: Floor, started: Iterable[NightLoad]) -> dict[str, float]:
    wear: Counter[str] = Counter()
    for entry in started:
        wear.update(floor.wear(entry.load) if entry.machine == floor.machine.number else {})
    return {code: max(0.0, life_left(floor.residents[code]) - amount) for code, amount in wear.items()}


def unwatched_night(floor: Floor, calendar: WorkCalendar, now: datetime) -> Morning | None:
    """Where somebody has stayed on and books the loads, the books are right as they stand."""
    so_far = night_so_far(floor, calendar, now)
    if so_far is None:
        return None
    left_at = so_far.night.start + LINGERING
    bookings = floor.cell.bookings.filter(shift_day__gte=left_at.date() - timedelta(days=2), booked_at__gt=left_at)
    by_hand = bookings.filter(undone_at=None).exclude(pallet=None).exclude(who=Booking.MACHINE)
    return None if by_hand.exists() else so_far
