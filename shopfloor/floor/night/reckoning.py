"""What the machines should have made on their own: of the pallets that were left, by the list or the evening's plan."""

from collections.abc import Collection, Iterator, Sequence
from datetime import datetime
from typing import NamedTuple

from planning.models import Load
from planning.rulebook.saying import say
from planning.rulebook.transitions.obstacles import to_cut
from shopfloor.floor.agenda import run_in_force
from shopfloor.floor.floor import Floor
from shopfloor.floor.night import LINGERING, Night
from shopfloor.floor.night.keyed import Keyed, keyed_for, lines_of
from shopfloor.floor.night.report import NightTrip, Outcome
from shopfloor.floor.trips import BookedTrip
from shopfloor.models import PalletList, PlanRun, PlanTask

Left = dict[BookedTrip, Sequence[Night]]  # Each with the nights in which it was left to the machines.


class Turn(NamedTuple):
    machine: int
    start: datetime  # At the earliest.
    is_keyed: bool = False
    doubt: str = ""


def evening_run(floor: Floor, night: Night) -> int | None:
    """The last plan before the operators left, however late. Later ones have no steps for what they take as cut."""
    clamped = (load.clamped_at for load in floor.on_pallets if load.clamped_at)
    left_at = max([night.start, *(at for at in clamped if at < night.morning)]) + LINGERING
    evening = floor.cell.plan_runs.filter(status=PlanRun.Status.DONE, finished_at__lte=left_at)
    return evening.values_list("pk", flat=True).first()


def reckon(floor: Floor, left: Left, now: datetime, were_ready: bool = False) -> list[NightTrip]:
    """Runs each trip through its machine in the first of its nights whose list or plan has it.

    Trips that cannot be cut as things stand are passed over, unless they `were_ready` then.
    """
    steps: dict[BookedTrip, Turn] = {}
    planned: dict[BookedTrip, int] = {}
    for night in sorted({night for own in left.values() for night in own}):
        waiting = {load.pk: trip for trip, own in left.items() if night in own for load in trip}
        starts = PlanTask.objects.filter(kind=PlanTask.Kind.START_LOAD, load__in=waiting)
        turns: dict[BookedTrip, Turn] = {}
        for step in starts.filter(run=evening_run(floor, night) or run_in_force(floor.cell) or 0):
            turns.setdefault(waiting[step.load_id], Turn(step.machine, step.start))
        planned |= {trip: turn.machine for trip, turn in turns.items() if trip not in steps}
        if keyed := keyed_for(floor.cell, night):
            turns = _as_keyed(keyed, night, set(waiting.values()), turns)
        steps |= {trip: turn for trip, turn in turns.items() if trip not in steps and turn.start < night.end}
    entries = [one for own in floor.at_each for one in _on_one_machine(own, now, left, steps, were_ready)]
    # A pallet pool takes whatever stands ready, planned or not.
    listed = {entry.trip for entry in entries}
    for trip in (trip for trip in left if trip not in listed and all(load.operation.unattended for load in trip)):
        able = [own.machine.number for own in floor.at_each if not to_cut(own, trip)]
        if able := able or ([planned[trip]] if were_ready and trip in planned else []):
            machine = planned[trip] if planned.get(trip) in able else able[0]
            ends = (entry.end for entry in entries if entry.reckoned != "not run" and entry.machine == machine)
            start = max([left[trip][0].start, *ends])
            entries.append(NightTrip(trip, start, start + trip.length_on(machine), "not run", machine))
    return entries


def _was_cleared(load: Load, moment: datetime) -> bool:
    """The evening's plan may have counted on a pass that did not come in time. Then it takes somebody's word."""
    passed = load.operation.passed_at
    return not (load.is_unproven or load.has_held_parts or (passed and passed > moment))


def _as_keyed(
    keyed: PalletList, night: Night, trips: Collection[BookedTrip], planned: dict[BookedTrip, Turn]
) -> dict[BookedTrip, Turn]:
    """A controller goes by the pallets' numbers, one straight after the other, whatever plans were made since."""
    assert keyed.handed_over_at
    on_pallet = {trip.pallet: trip for trip in trips}
    listed = {pallet: Turn(machine, night.start) for machine, pallet in keyed.ran_before}
    for line in Keyed(keyed, Night(keyed.start, keyed.end)).still_to_run(gone=()):
        listed.setdefault(line.pallet, Turn(line.machine, max(night.start, keyed.handed_over_at)))
    by_day = {trip: turn for trip, turn in planned.items() if turn.start < keyed.start}
    turns = {trip: turn for trip, turn in by_day.items() if trip.pallet not in listed}
    for trip, turn in ((on_pallet[pallet], turn) for pallet, turn in listed.items() if pallet in on_pallet):
        turns[trip] = Turn(turn.machine, by_day.get(trip, turn).start, is_keyed=True, doubt=_not_keyed(trip, keyed))
    return turns


def _not_keyed(trip: BookedTrip, keyed: PalletList) -> str:
    """A face was loaded otherwise than the list says. Whether somebody told the controller is not known."""
    programs = {line.face: line.program for line in lines_of(keyed) if line.pallet == trip.pallet}
    other = next((load for load in trip if programs and programs.get(load.face) != load.operation.program), None)
    return say("floor.not_keyed", load=other.name) if other else ""


def _on_one_machine(
    floor: Floor, now: datetime, left: Left, starts: dict[BookedTrip, Turn], were_ready: bool
) -> Iterator[NightTrip]:
    machine, down, running = floor.machine.number, floor.breakdown, floor.running
    cut_until = min(now, down.start) if down else now
    free_at = min((own[0].start for own in left.values() if own), default=now) - LINGERING

    def by_then(end: datetime) -> Outcome:
        return "made" if end <= cut_until else "running"

    for trip in (trip for trip in left if trip.is_set_aside and trip.machine == machine):
        yield NightTrip(trip, trip.started_at or now, min(now, trip.running_until), "made", machine)
    if running and running in left:
        free_at = running.running_until
        yield NightTrip(running, running.started_at or now, free_at, by_then(free_at), machine)
    for trip, step in starts.items():
        if step.machine != machine or trip.started_at:
            continue
        start, length = max(free_at, step.start, trip.clamped_at or step.start), trip.length_on(machine)
        doubt = step.doubt
        if start <= cut_until and not all(_was_cleared(load, start) for load in trip):
            doubt = say("floor.not_cleared")
            if not step.is_keyed:  # A controller runs its list, cleared or not.
                yield NightTrip(trip, start, start + length, "not run", machine, doubt=doubt)
                continue
        if start > cut_until or trip.stopped_by or (not were_ready and to_cut(floor, trip)):
            yield NightTrip(trip, start, start + length, "not run", machine)
            continue
        free_at = start + length
        if down and free_at > down.start:
            free_at += down.end - down.start
        yield NightTrip(trip, start, free_at, by_then(free_at), machine, doubt=doubt)
