"""What the night should have made, going by the pallets that were left and the evening's plan."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import datetime, timedelta

from planning.calendar import WorkCalendar
from planning.models import Cell, Load
from shopfloor.floor.agenda import run_in_force
from shopfloor.floor.floor import Floor
from shopfloor.floor.night import EARLY_BIRD, Night, coming_night, last_night
from shopfloor.floor.night_report import NightLoad, as_reported
from shopfloor.floor.obstacles import to_cut
from shopfloor.models import Booking, PlanRun, PlanTask

LINGERING = timedelta(minutes=30)  # Operators finish what they are doing before they leave.


@dataclass(frozen=True)
class Morning:
    night: Night
    run: int | None  # The plan by which the night was set up, where it is still kept.
    loads: list[NightLoad]
    booked: int = 0  # Loads that linked machines have booked as made, and that need no confirming.
    alarm: str = ""  # That stopped one of them.

    def expected(self, outcome: str) -> list[int]:
        return [entry.load.pk for entry in self.loads if entry.expected == outcome]


def unconfirmed_night(floor: Floor, calendar: WorkCalendar, now: datetime) -> Morning | None:
    night = last_night(calendar, now)
    morning = reckon(floor, night, now, evening_run(floor, night) or run_in_force(floor.cell)) if night else None
    return with_reports(floor, morning, now)


def night_so_far(floor: Floor, calendar: WorkCalendar, now: datetime) -> Morning | None:
    """Of a night that is under way, once the operators have left."""
    night = coming_night(calendar, now)
    if night is None or now <= night.start + LINGERING:
        return None
    run = evening_run(floor, night)
    return with_reports(floor, reckon(floor, night, now, run), now) if run else None


def with_reports(floor: Floor, morning: Morning | None, now: datetime) -> Morning | None:
    if morning is None or not floor.rows.links:
        return morning
    cell, night = floor.cell, morning.night
    ends = cell.bookings.filter(shift_day__gte=night.start.date() - timedelta(days=1), at__gte=night.start)
    booked = ends.filter(kind=Booking.Kind.END_LOAD, who=Booking.MACHINE, undone_at=None).count()
    alarms = cell.alerts.filter(start__gte=night.start - LINGERING).exclude(alarm="").values_list("alarm", flat=True)
    loads = [as_reported(floor, entry, now) for entry in morning.loads]
    return replace(morning, loads=loads, booked=booked, alarm=alarms.first() or "")


def evening_run(floor: Floor, night: Night) -> int | None:
    """The last plan before the operators left, however late. Later ones have no steps for what they take as cut."""
    clamped = (load.clamped_at for load in floor.on_pallets if load.clamped_at)
    left_at = max([night.start, *(at for at in clamped if at < night.end - EARLY_BIRD)]) + LINGERING
    evening = floor.cell.plan_runs.filter(status=PlanRun.Status.DONE, finished_at__lte=left_at)
    return evening.values_list("pk", flat=True).first()


def reckon(floor: Floor, night: Night, now: datetime, run: int | None) -> Morning | None:
    """Runs the loads that were left on pallets through the machines, in the order of that plan."""
    left = [load for load in floor.on_pallets if load.state in Load.TO_CUT and (load.clamped_at or now) < night.end]
    if not left or moved_on(floor.cell, night):
        return None
    starts = PlanTask.objects.filter(run=run or 0, kind=PlanTask.Kind.START_LOAD, load__in=left)
    planned = {step.load_id: step.machine for step in starts}
    steps = [step for step in starts if step.start < night.end]
    loads = [entry for own in floor.at_each for entry in _on_one_machine(own, night, now, left, steps)]
    # A pallet pool takes whatever stands ready, planned or not.
    listed = {entry.load for entry in loads}
    for load in (load for load in left if load not in listed and load.operation.unattended):
        able = [own.machine.number for own in floor.at_each if not to_cut(own, load)]
        if able and (listed or night.start <= (load.clamped_at or now) < night.end - EARLY_BIRD):
            start = max([night.start, *(entry.end for entry in loads if entry.expected != "not run")])
            machine = planned[load.pk] if planned.get(load.pk) in able else able[0]
            loads.append(NightLoad(load, start, start + load.length, "not run", machine))
    return Morning(night, run, loads) if loads else None


def _on_one_machine(
    floor: Floor, night: Night, now: datetime, left: list[Load], starts: list[PlanTask]
) -> Iterator[NightLoad]:
    free_at, machine = night.start - LINGERING, floor.machine.number
    down = floor.breakdown
    cut_until = min(now, down.start) if down else now
    if running := floor.running:
        free_at = running.running_until
        start = running.started_at or now
        yield NightLoad(running, start, free_at, "made" if free_at <= cut_until else "running", machine)
    clamped = {load.pk: load for load in left if load.state == Load.State.CLAMPED}
    for step in (step for step in starts if step.load_id in clamped and step.machine == machine):
        load = clamped[step.load_id]
        start = max(free_at, step.start, load.clamped_at or step.start)
        if to_cut(floor, load) or start > cut_until:
            yield NightLoad(load, start, start + load.length, "not run", machine)
        else:
            free_at = start + load.length
            if down and free_at > down.start:
                free_at += down.end - down.start
            yield NightLoad(load, start, free_at, "made" if free_at <= cut_until else "running", machine)


def moved_on(cell: Cell, night: Night) -> bool:
    """The night has been confirmed, or the day's first load has been started without that."""
    bookings = cell.bookings.filter(undone_at=None, shift_day__gte=night.start.date() - timedelta(days=1))
    confirmed = bookings.filter(kind=Booking.Kind.CONFIRM_NIGHT, at__gte=night.start)
    return (confirmed | bookings.filter(kind=Booking.Kind.START_LOAD, at__gte=night.end)).exists()
