"""Keeps the operators' marks true as loads start."""

from planning.models import Load
from shopfloor.bookings.entry import Entry
from shopfloor.models import PlanTask

UNMARKED = {"pin": None, "night_until": None, "not_before": None, "avoid_until": None, "reason": ""}


def leave_sequence(entry: Entry, load: Load) -> None:
    """The load no longer waits its turn: its marks are spent, and the pins behind it move up one place."""
    pinned = list(entry.cell.loads.filter(state__in=Load.TO_START, pin__isnull=False).order_by("pin"))
    machine, place = next(((other.machine, other.pin) for other in pinned if other == load), (None, None))
    if pinned and place is None:
        starts = list(entry.steps(kind=PlanTask.Kind.START_LOAD).values_list("load", "machine"))
        machine = dict(starts).get(load.pk)
        place = next(
            (index for index, pk in enumerate(pk for pk, on in starts if on == machine) if pk == load.pk), None
        )
    lowest_free = 0
    for other in pinned:
        if other != load and other.pin is not None and place is not None and other.machine == machine:
            moved_up = max(lowest_free, other.pin - (other.pin > place))
            entry.update(other, pin=moved_up)
            lowest_free = moved_up + 1
    entry.update(load, **UNMARKED)


def put_first(entry: Entry, load: Load) -> None:
    """On the machine that it has been on."""
    for other in entry.cell.loads.filter(state__in=Load.TO_START, machine=load.machine, pin__isnull=False):
        entry.update(other, pin=(other.pin or 0) + 1)
    entry.update(load, pin=0)
