"""Finds the work that cannot be planned, and gives the problem without it."""

from collections import Counter
from collections.abc import Collection, Iterator
from dataclasses import replace
from math import inf

from planning.rulebook.fitness import Fitness
from planning.rulebook.fitness import fixtures_in_service as fixtures_in_service  # A released name.
from planning.rulebook.model.article_choice import with_articles
from planning.rulebook.model.loads import Load, expand, open_loads
from planning.rulebook.model.plan import Unplanned
from planning.rulebook.model.problem import TO_CUT, LoadKey, LoadState, OpenLoad, Operation, Order, Problem
from planning.rulebook.model.timetable import first_fit
from planning.rulebook.model.trips import clamped_trips
from planning.rulebook.model.units import Units
from planning.rulebook.saying import clauses, say


def screen(problem: Problem) -> tuple[Problem, tuple[Unplanned, ...]]:
    """An order with a fault loses all its waiting loads. Its loads on pallets are still finished where they can be."""
    unplanned = [Unplanned(order.id, "", order.blocked) for order in problem.orders if order.blocked]
    stuck: list[tuple[LoadKey, str]] = []
    held_up: list[Unplanned] = []  # These are not at fault, so the rest of their orders goes on.
    while True:
        loads = with_articles(problem).values()
        sieve = _Screen(problem, loads, stuck)
        faults = {load.key: fault for load in loads if (fault := sieve.fault(load))}
        waiting = held_up_by(problem, faults.keys())
        waiting |= sieve.unfit_trips(faults.keys() | waiting.keys())
        held_up += waiting.values()
        unplanned += [fault for fault in dict.fromkeys(faults.values()) if fault not in unplanned]
        halted = {fault.order for fault in unplanned}
        dropped = {load.key for load in loads if load.key.order in halted and load.status.state is LoadState.WAITING}
        if not (faults or dropped or waiting):
            return sieve.narrowed(), (*unplanned, *dict.fromkeys(held_up))
        # A load stuck on its pallet may hold the last fixture or place, so the rest is screened again.
        staying = (faults.keys() | waiting.keys()) - dropped
        if on_pallets := [load for load in loads if load.key in staying]:
            units = Units(problem, loads)
            stuck += [(load.key, fixture) for load in on_pallets for fixture, _ in _units_with(load, units)]
        problem = without_loads(problem, dropped | staying)


def held_up_by(problem: Problem, keys: Collection[LoadKey]) -> dict[LoadKey, Unplanned]:
    """A trip cuts all that is clamped on its pallet, so the other loads there wait with these."""
    if not (keys and problem.has_faces):
        return {}
    units, found = Units(problem, expand(problem).values()), dict[LoadKey, Unplanned]()
    for loads in units.by_pallet():
        if cause := next((load for load in loads if load.key in keys), None):
            why = say("fitness.pallet_held", pallet=units.pallet_of(cause), load=cause.key.name)
            others = (load.key for load in loads if load.status.state is LoadState.CLAMPED and load.key not in keys)
            found |= {key: Unplanned(key.order, key.operation, why) for key in others}
    return found


def _units_with(load: Load, units: Units) -> list[tuple[str, int]]:
    """Its own, and the other faces of its pallet."""
    own = load.operation.fixture, units.of_load[load.key]
    pallet = units.pallet_of(load)
    return [own, *(unit for unit, face in units.faces.items() if face.pallet == pallet and unit != own)]


def without_loads(problem: Problem, keys: Collection[LoadKey]) -> Problem:
    """Drops these loads and all that wait for them. One that is on a pallet keeps its place and fixtures."""
    loads = expand(problem)
    stuck = [loads[key] for key in keys if loads[key].status.state is not LoadState.WAITING]
    held = Counter(load.key[:2] for load in stuck)
    taken_setups = {load.key[:2] for load in stuck if held[load.key[:2]] >= load.operation.setups}
    dropped = set(keys)
    kept: dict[str, list[OpenLoad]] = {order.id: [] for order in problem.orders}
    for key, load in loads.items():
        lacks_setup = key[:2] in taken_setups and load.status.state is LoadState.WAITING
        if key in dropped or lacks_setup or dropped.intersection(load.predecessors):
            dropped.add(key)
        else:
            kept[key.order].append(load.status)
    touched = {key.order for key in dropped}
    orders = (replace(order, loads=tuple(kept[order.id])) if order.id in touched else order for order in problem.orders)
    rest = replace(problem, orders=tuple(order for order in orders if kept[order.id]))
    return _around(rest, stuck, Units(problem, loads.values())) if stuck else rest


def _around(problem: Problem, stuck: list[Load], units: Units) -> Problem:
    """The cell without the places, units and set-ups that these loads hold. The other loads stay on their units."""
    held = Counter(load.key[:2] for load in stuck)
    out = Counter(problem.fixtures_out) + Counter(load.operation.fixture for load in stuck)
    lost = {name: set(units.out.get(name, ())) for name in problem.fixtures}
    for fixture, unit in (unit for load in stuck for unit in _units_with(load, units)):
        if unit <= problem.fixtures.get(fixture, 0):
            lost[fixture].add(unit)
    lost = {name: named for name, named in lost.items() if out[name] or named}
    pallets = {load.key if (pallet := units.pallet_of(load)) is None else pallet for load in stuck}

    def seated(order: Order) -> Order:
        operations = (replace(step, setups=max(1, step.setups - held[order.id, step.id])) for step in order.operations)
        loads = (
            replace(load, unit=units.of_load.get(LoadKey(order.id, load.operation, load.parts[0])))
            for load in open_loads(order)
        )
        return replace(order, operations=tuple(operations), loads=tuple(loads))

    return replace(
        problem,
        orders=tuple(map(seated, problem.orders)),
        pallet_places=max(0, problem.pallet_places - len(pallets)),
        fixtures_out={name: min(max(out[name], len(lost[name])), problem.fixtures[name]) for name in lost},
        units_out={name: tuple(sorted(named)) for name, named in lost.items()},
    )


def describe(unplanned: Unplanned) -> str:
    operation = f", operation {unplanned.operation}" if unplanned.operation else ""
    return f"Order {unplanned.order}{operation}: {unplanned.reason}"


def _kind_of(load: Load) -> tuple[tuple[str, str], float, bool]:
    """A load that is resumed takes other minutes than the rest of its operation, and a first article other shifts."""
    return load.key[:2], load.status.minutes_left or inf, load.is_article


class _Screen:
    def __init__(self, problem: Problem, loads: Collection[Load], stuck: list[tuple[LoadKey, str]]) -> None:
        self.problem, self.loads, self.stuck = problem, loads, stuck
        steps = {load.key[:2]: load.operation for load in loads}
        self.fitness = Fitness(problem, steps.values())
        to_cut = {_kind_of(load): load.operation for load in loads if load.status.state in TO_CUT}
        self.on_machines = {key: self.fitness.on_machines(to_cut[key]) for key in sorted(to_cut)}

    def narrowed(self) -> Problem:
        """With each operation limited to the machines that are fit for all its loads."""
        fit: dict[tuple[str, str], tuple[str, ...]] = {}
        for (step, _, _), faults in self.on_machines.items():
            if any(faults.values()):
                able = tuple(name for name, own in faults.items() if not own)
                fit[step] = tuple(name for name in able if name in fit.get(step, able)) or able

        def limited(order: Order, step: Operation) -> Operation:
            return replace(step, machines=fit[order.id, step.id]) if (order.id, step.id) in fit else step

        orders = (
            replace(order, operations=tuple(limited(order, step) for step in order.operations))
            for order in self.problem.orders
        )
        return replace(self.problem, orders=tuple(orders)) if fit else self.problem

    def fault(self, load: Load) -> Unplanned | None:
        state, step, fitness = load.status.state, load.operation, self.fitness
        if load.order.blocked and state is LoadState.WAITING:
            return None
        if fitness.calendar_fault:
            return Unplanned(load.key.order, "", fitness.calendar_fault)
        causes = []
        if state in TO_CUT:
            faults = self.on_machines[_kind_of(load)]
            causes += fitness.to_cut(step, {name: own or [*self._refused(load, name)] for name, own in faults.items()})
        if state is LoadState.WAITING:
            causes += [*fitness.to_clamp(step, self.stuck), *self._held(load)]
        return Unplanned(load.key.order, load.key.operation, clauses(causes)) if causes else None

    def unfit_trips(self, known: Collection[LoadKey]) -> dict[LoadKey, Unplanned]:
        """Of loads that could each be cut alone."""
        found: dict[LoadKey, Unplanned] = {}
        for trip in (trip for trip in clamped_trips(self.problem, self.loads) if trip[0].key not in known):
            faults = self.fitness.on_machines(*(load.operation for load in trip))
            if causes := self.fitness.to_cut(trip[0].operation, faults):
                pallet = Units(self.problem, self.loads).pallet_of(trip[0])
                why = say("fitness.trip_unfit", pallet=pallet, why=clauses(causes))
                found |= {load.key: Unplanned(*load.key[:2], why) for load in trip}
        return found

    def _refused(self, load: Load, machine: str) -> Iterator[str]:
        if until := load.status.not_before:
            timetable = self.fitness.machines[machine].timetable
            since = max(timetable.machine_free, timetable.minute(until))
            if first_fit(timetable.open_to(load.operation), since, load.operation.minutes_on(machine)) == inf:
                yield say("fitness.refused_too_long", until=until)

    def _held(self, load: Load) -> Iterator[str]:
        timetable, minutes = self.fitness.timetable, self.problem.task_minutes.clamp + load.operation.setup_minutes
        ready = timetable.minute(load.ready_at) if load.ready_at else 0
        if ready and first_fit(timetable.attended, 0, minutes) < first_fit(timetable.attended, ready, minutes) == inf:
            yield say("fitness.held_too_long", until=load.ready_at)
