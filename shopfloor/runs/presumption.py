"""A plan made before anybody has confirmed the night takes it that the night has gone as expected so far."""

from collections import Counter
from collections.abc import Collection, Iterable, Mapping
from datetime import datetime

from planning.calendar import WorkCalendar
from planning.models import Load
from shopfloor.floor.floor import Floor, life_left
from shopfloor.floor.night.report import NightTrip
from shopfloor.floor.night.unanswered import left_to_the_machines
from shopfloor.floor.trips import BookedTrip

Lives = Mapping[int, Mapping[str, float]]  # By machine and tool.


def presume_night(floor: Floor, calendar: WorkCalendar, now: datetime, loads: Iterable[Load]) -> Lives:
    """Moves the loads on, in memory only, and returns the life that would be left in the tools that they wear."""
    left = left_to_the_machines(floor, calendar, now)
    entries = {load: entry for entry in left for load in entry.trip}
    states = {load: state for trip, state in _states(floor, left).items() for load in trip}
    started = [entry for entry in left if entry.load in states and entry.trip.started_at is None]
    for load in loads:
        if state := states.get(load):
            entry = entries[load]
            load.state, load.machine = state, entry.machine
            load.started_at, load.expected_end, load.pin, load.night_until = entry.start, entry.end, None, None
            load.verdict = load.verdict or (Load.Verdict.AWAITED if load.is_unproven else "")
        elif load in entries and load.started_at:
            load.state, load.started_at = Load.State.CLAMPED, None
        elif load.pin:
            load.pin = max(0, load.pin - sum(len(entry.trip) for entry in started if entry.machine == load.machine))
    return {own.machine.number: _lives_after(own, started) for own in floor.at_each} if started else {}


def _states(floor: Floor, entries: Collection[NightTrip]) -> dict[BookedTrip, str]:
    """Of those that have been cut, or are in a machine. That holds one trip, and what it is seen cutting goes first."""
    states = {entry.trip: Load.State.MACHINED.value for entry in entries if entry.presumed == "made"}
    left = {entry.trip for entry in entries}
    for own in (own for own in floor.at_each if own.running is None or own.running in left):
        begun = (one for one in entries if one.machine == own.machine.number and one.presumed != "not run")
        in_it = [
            one for one in begun if one.presumed == "running" or (one.presumed != "made" and one.trip == own.running)
        ]
        if in_it:
            states[max(in_it, key=lambda one: one.expected == one.reported == "running").trip] = Load.State.RUNNING
    return states


def _lives_after(floor: Floor, started: Iterable[NightTrip]) -> dict[str, float]:
    wear: Counter[str] = Counter()
    for entry in started:
        wear.update(floor.wear(*entry.trip) if entry.machine == floor.machine.number else {})
    return {code: max(0.0, life_left(floor.residents[code]) - amount) for code, amount in wear.items()}
