"""Booking what the night really did."""

from collections.abc import Collection

from planning.errors import Refused
from planning.models import Load
from planning.models.cell import TEXT_LENGTH
from shopfloor.bookings.disturbances.breakdowns import interrupt
from shopfloor.bookings.disturbances.stops import stop_load
from shopfloor.bookings.entry import Entry
from shopfloor.bookings.routine import machine
from shopfloor.floor.agenda import run_in_force
from shopfloor.floor.floor import Floor
from shopfloor.floor.night import EARLY_BIRD
from shopfloor.floor.night_report import NightLoad
from shopfloor.floor.reckoning import Morning, unconfirmed_night
from shopfloor.models import Booking, PlanTask
from shopfloor.replanning import MACHINE_DRIFT

Deviation = Booking.Deviation
PROGRESS = ("not run", "running", "made")


def confirm_night(
    entry: Entry,
    made: Collection[int] | None = None,
    running: int | None = None,
    reason: str = "",
    also_running: Collection[int] = (),
    stopped: Collection[int] = (),
) -> None:
    """Book the loads that the night `made`, and the one still `running`. Without `made`, all went as expected.

    Those that further machines are still cutting are `also_running`, and those that broke off halfway are `stopped`.
    """
    morning = unconfirmed_night(Floor(entry.cell), entry.calendar, entry.now)
    if morning is None:
        raise Refused("There is no night to confirm.", "nothing_to_confirm")
    halfway = set(stopped)
    if made is None and not halfway:
        made, cutting, halfway = (set(morning.expected(outcome)) for outcome in ("made", "running", "stopped halfway"))
    else:
        made, cutting = set(made or ()), {pk for pk in (running, *also_running) if pk}
    machines = {night_load.load.pk: night_load.machine for night_load in morning.loads}
    named = [*made, *cutting, *halfway]
    if len(set(named)) < len(named) or not set(named) <= machines.keys():
        raise Refused("Name only loads that were left for the night, each once. Look at the list again.", "stale_night")
    if len({machines[pk] for pk in cutting}) < len(cutting):
        each = " on each machine" if entry.cell.machines.several else ""
        raise Refused(f"Nothing was booked: only one load can still be running{each}.", "stale_night")
    deviation = Deviation.STOPPED if halfway else night_deviation(morning, made, cutting)
    reason = reason or (morning.alarm if deviation == Deviation.STOPPED else "")
    # Whatever is still running comes last on its machine.
    for night_load in sorted(morning.loads, key=lambda night_load: night_load.load.pk in cutting):
        if night_load.load.pk in halfway:
            stop_halfway(entry, night_load, reason, is_next=night_load.machine not in map(machines.get, cutting))
        else:
            book_outcome(entry, night_load, night_load.load.pk in made, night_load.load.pk in cutting)
    text = f"Night confirmed: {len(made)} of {len(morning.loads)} made"
    text += f", {len(cutting)} still running" if cutting else ""
    text += f", {len(halfway)} stopped halfway" if halfway else ""
    entry.note(Booking.Kind.CONFIRM_NIGHT, text, reason=reason, deviation=deviation)
    if deviation or not plan_agrees(entry, morning):
        entry.replan = text


def night_deviation(morning: Morning, made: Collection[int], cutting: Collection[int]) -> str:
    """A machine that is behind but still cutting was slow. One that stands with work left has stopped."""
    outcomes = dict.fromkeys(made, "made") | dict.fromkeys(cutting, "running")
    gains = {
        one: PROGRESS.index(outcomes.get(one.load.pk, "not run")) - PROGRESS.index(one.reckoned or one.expected)
        for one in morning.loads
    }
    behind = {one.machine for one, gain in gains.items() if gain < 0}
    if behind - {one.machine for one in morning.loads if one.load.pk in cutting}:
        return Deviation.STOPPED
    return Deviation.LATE if behind else Deviation.EARLY if any(gains.values()) else ""


def stop_halfway(entry: Entry, night_load: NightLoad, reason: str, is_next: bool) -> None:
    load = night_load.load
    if load.state == Load.State.CLAMPED:
        machine.start(entry, load, night_load.machine, min(entry.now, night_load.start))
    cause = f"Stopped in the night: {reason}"[:TEXT_LENGTH] if reason else "Stopped in the night"
    stop_load(entry, load, cause, is_next, load.length / 2 if night_load.left is None else night_load.left)


def plan_agrees(entry: Entry, morning: Morning) -> bool:
    """Whether the plan in force is the evening's with nothing left over, or one that took the night as made."""
    if entry.steps(kind__in=PlanTask.MACHINE_KINDS, start__lt=entry.now - MACHINE_DRIFT).exists():
        return False
    in_force = entry.cell.plan_runs.filter(pk=run_in_force(entry.cell) or 0)
    presumed = in_force.filter(started_at__gte=morning.night.end - EARLY_BIRD).exists()
    return presumed or in_force.filter(pk=morning.run or 0).exists()


def book_outcome(entry: Entry, night_load: NightLoad, made: bool, running: bool) -> None:
    load, number = night_load.load, night_load.machine
    is_reported = night_load.expected == "made" and night_load.reckoned
    if load.state == Load.State.RUNNING and not (made or running):
        interrupt(entry, load.pk)
    elif load.state == Load.State.CLAMPED and made and is_reported:
        machine.start(entry, load, number, night_load.start)
    elif load.state == Load.State.CLAMPED and made:
        machine.start(entry, load, number, machine.likely_start(entry, load, number, night_load.start))
    elif load.state == Load.State.CLAMPED and running:
        machine.start(entry, load, number, min(entry.now, night_load.start))
        if night_load.expected == "running" and night_load.end > load.running_until:
            entry.update(load, expected_end=night_load.end)
    if made:
        machine.end(entry, load, min(entry.now, night_load.end if is_reported else load.running_until))
