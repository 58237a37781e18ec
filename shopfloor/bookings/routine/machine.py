"""Loads starting and ending on the machines."""

from datetime import datetime

from django.db.models import Max

from planning.models import Load
from shopfloor.bookings.entry import Entry
from shopfloor.bookings.pins import leave_sequence
from shopfloor.floor.agenda import planned_machine
from shopfloor.floor.floor import Floor
from shopfloor.floor.obstacles import refuse_if, to_cut, to_start, unless_state
from shopfloor.models import Booking
from shopfloor.models.magazine import after_wear, before_wear, holding, lives_of

Kind = Booking.Kind


def machine_for(entry: Entry, load: Load, code: str | None = None) -> int:
    """The one that is named, else the plan's, else the only one that may cut it."""
    machines = entry.cell.machines
    if machines.several and not code:
        able = machines.able(load.operation.machines)
        if number := planned_machine(entry.steps(), load) or (len(able) == 1 and able[0].number):
            return number
    return machines.named(code).number


def start(entry: Entry, load: Load, machine: int, at: datetime | None = None) -> None:
    floor, at = Floor(entry.cell, machine), at or entry.now
    before_breakdown = floor.breakdown and not floor.running and at < floor.breakdown.start
    refuse_if(to_cut(floor, load) if before_breakdown else to_start(floor, load))
    leave_sequence(entry, load)
    entry.update(load, state=Load.State.RUNNING, started_at=at, machine=machine, stopped_by="")
    wear_tools(entry, load)
    step = entry.steps(kind=Kind.START_LOAD, load=load).first()
    entry.note(
        Kind.START_LOAD, f"{'Resumed' if load.minutes_left else 'Started'} {load.name}{floor.where}", load, step, at
    )


def wear_tools(entry: Entry, load: Load, share: float = 1) -> None:
    """Charged as the load starts, since a plan counts on the life that is left once the running load is off.

    A `share` below zero gives it back.
    """
    step = load.operation
    for resident in entry.cell.magazine.filter(machine=load.machine, tool__code__in=step.tools).select_related("tool"):
        tool, held = resident.tool, resident.held
        if resident.uncut:
            entry.update(resident, uncut=False)
        if wear := tool.wear_in(step.tool_minutes, step.parts_per_load):
            lives = lives_of(tool, held)
            lives = after_wear(lives, share * wear) if share >= 0 else before_wear(lives, -share * wear, tool.life or 0)
            worn = [copy._replace(life_left=life) for copy, life in zip(held, lives, strict=True)]
            entry.update(resident, **holding(tool, worn))


def end(entry: Entry, load: Load, at: datetime | None = None) -> None:
    refuse_if(unless_state(load, Load.State.RUNNING))
    step = entry.steps(kind=Kind.END_LOAD, load=load).first()
    entry.update(load, state=Load.State.MACHINED, ended_at=at or entry.now)
    if load.first_run:
        watch(entry, load, first_run=False)
        entry.replan = f"The program of {load.order} op {load.operation} has had its first run"
    entry.note(Kind.END_LOAD, f"Finished cutting {load.name}{Floor(entry.cell, load.machine).where}", load, step, at)


def watch(entry: Entry, load: Load, first_run: bool) -> None:
    """Say for all loads of this operation whether somebody must be there while they run."""
    for other in load.operation.loads.filter(state__in=Load.OPEN).exclude(first_run=first_run):
        entry.update(other, first_run=first_run)


def likely_start(entry: Entry, load: Load, machine: int, planned: datetime) -> datetime:
    """When a load started that has run unbooked: as planned, unless it was not ready or could not be through by now."""
    latest = min(planned, entry.now - load.length)
    ready = max(latest, load.clamped_at or latest)
    since = entry.cell.loads.filter(machine=machine, ended_at__gt=ready, started_at__lte=ready)
    return min(entry.now, since.aggregate(free=Max("ended_at"))["free"] or ready)
