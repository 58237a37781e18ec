"""What the night should have made, and booking what it really did."""

from collections.abc import Collection
from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import Literal

from planning.calendar import WorkCalendar
from planning.errors import Refused
from planning.models import Cell, Load
from shopfloor.bookings import machine
from shopfloor.bookings.agenda import run_in_force
from shopfloor.bookings.breakdowns import interrupt
from shopfloor.bookings.deviation import MACHINE_DRIFT
from shopfloor.bookings.entry import Entry
from shopfloor.bookings.floor import Floor
from shopfloor.bookings.night import EARLY_BIRD, Night, coming_night, last_night
from shopfloor.bookings.obstacles import to_cut
from shopfloor.models import Booking, PlanRun, PlanTask

LINGERING = timedelta(minutes=30)  # Operators finish what they are doing before they leave.


@dataclass(frozen=True)
class NightLoad:
    load: Load
    start: datetime
    end: datetime
    expected: Literal["made", "running", "not run"]


@dataclass(frozen=True)
class Morning:
    night: Night
    run: int | None  # The plan by which the night was set up, where it is still kept.
    loads: list[NightLoad]

    def expected(self, outcome: str) -> list[int]:
        return [entry.load.pk for entry in self.loads if entry.expected == outcome]


def unconfirmed_night(floor: Floor, calendar: WorkCalendar, now: datetime) -> Morning | None:
    night = last_night(calendar, now)
    return reckon(floor, night, now, evening_run(floor.cell, night) or run_in_force(floor.cell)) if night else None


def night_so_far(floor: Floor, calendar: WorkCalendar, now: datetime) -> Morning | None:
    """Of a night that is under way, once the operators have left."""
    night = coming_night(calendar, now)
    if night is None or now <= night.start + LINGERING:
        return None
    run = evening_run(floor.cell, night)
    return reckon(floor, night, now, run) if run else None


def evening_run(cell: Cell, night: Night) -> int | None:
    """Later plans have no steps for what they take as cut."""
    evening = cell.plan_runs.filter(status=PlanRun.Status.DONE, finished_at__lte=night.start + LINGERING)
    return evening.values_list("pk", flat=True).first()


def reckon(floor: Floor, night: Night, now: datetime, run: int | None) -> Morning | None:
    """Runs the loads that were left on pallets through the machine, in the order of that plan."""
    left = [load for load in floor.on_pallets if load.state in Load.TO_CUT and (load.clamped_at or now) < night.end]
    if not left or moved_on(floor.cell, night):
        return None
    starts = PlanTask.objects.filter(run=run or 0, kind=PlanTask.Kind.START_LOAD, load__in=left, start__lt=night.end)
    loads, free_at = [], night.start - LINGERING
    down = floor.breakdown
    cut_until = min(now, down.start) if down else now
    if running := floor.running:
        free_at = running.running_until
        loads.append(
            NightLoad(running, running.started_at or now, free_at, "made" if free_at <= cut_until else "running")
        )
    clamped = {load.pk: load for load in left if load.state == Load.State.CLAMPED}
    for step in starts.filter(load__in=clamped):
        load = clamped[step.load_id]
        start = max(free_at, step.start, load.clamped_at or step.start)
        if to_cut(floor, load) or start > cut_until:
            loads.append(NightLoad(load, start, start + load.length, "not run"))
        else:
            free_at = start + load.length
            if down and free_at > down.start:
                free_at += down.end - down.start
            loads.append(NightLoad(load, start, free_at, "made" if free_at <= cut_until else "running"))
    return Morning(night, run, loads) if loads else None


def moved_on(cell: Cell, night: Night) -> bool:
    """The night has been confirmed, or the day's first load has been started without that."""
    bookings = cell.bookings.filter(undone_at=None, shift_day__gte=night.start.date() - timedelta(days=1))
    confirmed = bookings.filter(kind=Booking.Kind.CONFIRM_NIGHT, at__gte=night.start)
    return (confirmed | bookings.filter(kind=Booking.Kind.START_LOAD, at__gte=night.end)).exists()


def confirm_night(
    entry: Entry, made: Collection[int] | None = None, running: int | None = None, reason: str = ""
) -> None:
    """Book the loads that the night `made`, and the one still `running`. Without `made`, all went as expected."""
    morning = unconfirmed_night(Floor(entry.cell), entry.calendar, entry.now)
    if morning is None:
        raise Refused("There is no night to confirm.", "nothing_to_confirm")
    expected = set(morning.expected("made")), next(iter(morning.expected("running")), None)
    made, running = expected if made is None else (set(made), running)
    if running in made or not {*made, running} <= {None, *(night_load.load.pk for night_load in morning.loads)}:
        raise Refused("Name only loads that were left for the night, each once. Look at the list again.", "stale_night")
    # Whatever is still running comes last, since there is one machine.
    for night_load in sorted(morning.loads, key=lambda night_load: night_load.load.pk == running):
        book_outcome(entry, night_load, night_load.load.pk in made, night_load.load.pk == running)
    text = f"Night confirmed: {len(made)} of {len(morning.loads)} made" + (", 1 still running" if running else "")
    as_expected = (made, running) == expected
    entry.note(Booking.Kind.CONFIRM_NIGHT, text, reason=reason, deviation="" if as_expected else Booking.Deviation.LATE)
    if not as_expected or not plan_agrees(entry, morning):
        entry.replan = text


def plan_agrees(entry: Entry, morning: Morning) -> bool:
    """Whether the plan in force is the evening's with nothing left over, or one that took the night as made."""
    if entry.steps(kind__in=PlanTask.MACHINE_KINDS, start__lt=entry.now - MACHINE_DRIFT).exists():
        return False
    in_force = entry.cell.plan_runs.filter(pk=run_in_force(entry.cell) or 0)
    presumed = in_force.filter(started_at__gte=morning.night.end - EARLY_BIRD).exists()
    return presumed or in_force.filter(pk=morning.run or 0).exists()


def book_outcome(entry: Entry, night_load: NightLoad, made: bool, running: bool) -> None:
    load = night_load.load
    if load.state == Load.State.RUNNING and not (made or running):
        interrupt(entry, load.pk)
    elif load.state == Load.State.CLAMPED and made:
        machine.start(entry, load, machine.likely_start(entry, load, night_load.start))
    elif load.state == Load.State.CLAMPED and running:
        machine.start(entry, load, min(entry.now, night_load.start))
        if night_load.expected == "running" and night_load.end > load.running_until:
            entry.update(load, expected_end=night_load.end)
    if made:
        machine.end(entry, load, min(entry.now, load.running_until))
