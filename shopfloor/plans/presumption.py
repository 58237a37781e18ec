"""A plan made for the morning, before anybody has confirmed the night, takes it that the night went as expected."""

from collections import Counter
from collections.abc import Iterable
from datetime import datetime

from planning.calendar import WorkCalendar
from planning.models import Cell, Load
from shopfloor.bookings.floor import Floor, life_left
from shopfloor.bookings.morning import unconfirmed_night


def presume_night(cell: Cell, calendar: WorkCalendar, now: datetime, loads: Iterable[Load]) -> dict[str, float]:
    """Moves the loads on, in memory only, and returns the life that would be left in the tools that they wear."""
    floor = Floor(cell)
    morning = unconfirmed_night(floor, calendar, now)
    if morning is None:
        return {}
    ran = {entry.load: entry for entry in morning.loads if entry.expected != "not run"}
    started = [load for load in ran if load.state == Load.State.CLAMPED]
    for load in loads:
        if entry := ran.get(load):
            load.state = Load.State.MACHINED if entry.expected == "made" else Load.State.RUNNING
            load.started_at, load.expected_end, load.pin, load.night_until = entry.start, entry.end, None, None
        elif load.pin:
            load.pin = max(0, load.pin - len(started))
    wear: Counter[str] = Counter()
    for load in started:
        wear.update(load.operation.tool_minutes)
    return {code: max(0.0, life_left(floor.residents[code]) - minutes) for code, minutes in wear.items()}
