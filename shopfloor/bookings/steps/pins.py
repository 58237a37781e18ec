"""Keeps the operators' marks true as loads start."""

from collections import Counter, defaultdict
from collections.abc import Sequence, Set

from planning.models import Load
from shopfloor.bookings.entry import Entry
from shopfloor.floor.trips import BookedTrip
from shopfloor.models import PlanTask

UNMARKED = {"pin": None, "night_until": None, "not_before": None, "avoid_until": None, "reason": ""}


def leave_sequence(entry: Entry, *loads: Load) -> None:
    """They no longer wait their turn: their marks are spent, and the pins behind each move up one place."""
    pinned = list(entry.cell.loads.filter(state__in=Load.TO_START, pin__isnull=False).order_by("pin"))
    leaving = {load.pk for load in loads}
    for machine, freed in _places(entry, pinned, leaving).items():
        lowest_free = 0
        for other in pinned:
            if other.pk not in leaving and other.pin is not None and other.machine == machine:
                moved_up = max(lowest_free, other.pin - sum(place < other.pin for place in freed))
                entry.update(other, pin=moved_up)
                lowest_free = moved_up + 1
    entry.update_all(loads, **UNMARKED)


def _places(entry: Entry, pinned: Sequence[Load], leaving: Set[int]) -> dict[int, list[int]]:
    """Of those that leave, by machine: the pin, or else the place in the plan."""
    places, ahead = defaultdict(list), Counter[int]()
    for load in pinned:
        if load.pk in leaving and load.pin is not None:
            places[load.machine].append(load.pin)
    if pinned and (unpinned := leaving - {load.pk for load in pinned}):
        for pk, machine in entry.steps(kind=PlanTask.Kind.START_LOAD).values_list("load", "machine"):
            if pk in unpinned:
                places[machine].append(ahead[machine])
            ahead[machine] += 1
    return places


def put_first(entry: Entry, trip: BookedTrip) -> None:
    """On the machine that it has been on."""
    for other in entry.cell.loads.filter(state__in=Load.TO_START, machine=trip.machine, pin__isnull=False):
        entry.update(other, pin=(other.pin or 0) + len(trip))
    for place, load in enumerate(trip):
        entry.update(load, pin=place)
