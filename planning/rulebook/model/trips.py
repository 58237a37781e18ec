"""Trips: each is one pallet's stay in a machine, in which the loads on its faces are cut one after the other."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from datetime import datetime, timedelta
from itertools import accumulate, pairwise
from typing import NamedTuple

from planning.rulebook.model.loads import Load, expand
from planning.rulebook.model.machine import Machine
from planning.rulebook.model.plan import Plan, PlannedLoad, TaskKind
from planning.rulebook.model.pool import runs_on
from planning.rulebook.model.problem import LoadKey, LoadState, Operation, PreviousStart, Problem
from planning.rulebook.model.units import Units, pallets_of


class PlannedTrip(NamedTuple):
    loads: tuple[PlannedLoad, ...]  # In the order of their cuts.
    pallet: int | None = None

    @property
    def keys(self) -> tuple[LoadKey, ...]:
        return tuple(load.key for load in self.loads)

    @property
    def start(self) -> datetime:
        return self.loads[0].start

    @property
    def end(self) -> datetime:
        return self.loads[-1].end

    @property
    def machine(self) -> str:
        return self.loads[0].machine


def trips_of(problem: Problem, plan: Plan) -> list[PlannedTrip]:
    """In order of start. A trip takes along whatever is clamped on its pallet when it begins."""
    pallets = pallets_of(problem, plan)
    if not problem.has_faces:
        return [PlannedTrip((load,), pallets.get(load.key)) for load in plan.loads]
    clamped = {task.load: task.start for task in plan.tasks if task.kind is TaskKind.CLAMP}
    running = {key for key, load in expand(problem).items() if load.status.state is LoadState.RUNNING}
    trips: list[list[PlannedLoad]] = []
    latest: dict[int | None, list[PlannedLoad]] = {}
    for load in sorted(plan.loads, key=lambda load: (load.key not in running, load.start)):
        pallet = pallets.get(load.key)
        trip = latest.get(pallet) if pallet is not None else None
        if trip and trip[0].key in running:
            goes_along = load.key in running
        else:
            goes_along = bool(trip and (load.key not in clamped or clamped[load.key] <= trip[0].start))
        if trip and goes_along:
            trip.append(load)
        else:
            trips.append([load])
            latest[pallet] = trips[-1]
    return sorted((PlannedTrip(tuple(trip), pallets.get(trip[0].key)) for trip in trips), key=lambda trip: trip.start)


def trip_by_load(trips: Iterable[PlannedTrip]) -> dict[LoadKey, PlannedTrip]:
    return {key: trip for trip in trips for key in trip.keys}


def starts_in(problem: Problem, plan: Plan) -> tuple[PreviousStart, ...]:
    """The plan as a later problem is told of it."""
    trips = trip_by_load(trips_of(problem, plan)) if problem.has_faces else {}
    return tuple(
        PreviousStart(one.key, one.start, one.machine, trips[one.key].pallet, trips[one.key].keys[0] == one.key)
        if trips
        else PreviousStart(one.key, one.start, one.machine)
        for one in plan.loads
    )


def running_trip(problem: Problem, machine: Machine, loads: Iterable[Load]) -> list[PlannedLoad]:
    """Its loads share the time from its start to its end by their minutes."""
    running = sorted(
        (load for load in loads if runs_on(machine, load)), key=lambda one: one.status.started or problem.start
    )
    if not running:
        return []
    minutes, end = [load.operation.minutes_on(machine.id) for load in running], max(problem.start, machine.free_at)
    begun = min((load.status.started for load in running if load.status.started), default=None)
    start = begun or min(problem.start, end - timedelta(minutes=sum(minutes)))
    shares = (max(0, (end - start).total_seconds()) * cut / sum(minutes) for cut in accumulate(minutes[:-1]))
    times = pairwise([start, *(min(end, start + timedelta(seconds=round(share))) for share in shares), end])
    return [PlannedLoad(load.key, *span, machine=machine.id) for load, span in zip(running, times, strict=True)]


def clamped_trips(problem: Problem, loads: Iterable[Load]) -> list[list[Load]]:
    """The loads that are clamped together at the start, and so have to be cut together."""
    pallets = Units(problem, loads).by_pallet() if problem.has_faces else []
    trips = ([load for load in own if load.status.state is LoadState.CLAMPED] for own in pallets)
    return [trip for trip in trips if len(trip) > 1]


def as_one(operations: Sequence[Operation]) -> Operation:
    """The time, tools and attendance that a trip's loads need together. Wear and able machines go load by load."""
    if len(operations) == 1:
        return operations[0]
    differing = {machine for operation in operations for machine in operation.machine_minutes}
    return replace(
        operations[0],
        minutes=sum(operation.minutes for operation in operations),
        machine_minutes={name: sum(one.minutes_on(name) for one in operations) for name in differing},
        tools=tuple(dict.fromkeys(tool for operation in operations for tool in operation.tools)),
        unattended=all(operation.unattended for operation in operations),
    )
