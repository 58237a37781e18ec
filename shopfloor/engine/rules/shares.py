"""What each of several machines has to plan with, once the loads are dealt out."""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import astuple, replace
from math import ceil

from planning.rulebook.fitness import fixtures_in_service
from planning.rulebook.model.loads import Load
from planning.rulebook.model.machine import Machine
from planning.rulebook.model.pool import Deal, runs_on
from planning.rulebook.model.problem import LoadState, Order, Problem, TaskMinutes
from planning.rulebook.model.units import Units


def shares(problem: Problem, loads: Sequence[Load], deal: Deal) -> Iterator[Problem]:
    """For each machine that has work: its loads, and an equal part of the places, fixtures and operators."""
    machines = [machine for machine in problem.all_machines if machine.id in deal.values()]
    work = {one.id: [load for load in loads if deal.get(load.key) == one.id or runs_on(one, load)] for one in machines}
    if not (problem.has_faces and machines):
        yield from (_with_some_fixtures(problem, one, work[one.id], len(machines)) for one in machines)
        return
    units = Units(problem, loads)
    pallets = _deal_pallets(units, work)
    splits = Counter(step for own in work.values() for step in {load.key[:2] for load in own})
    for machine in machines:
        own = [replace(one, status=replace(one.status, unit=units.of_load.get(one.key))) for one in work[machine.id]]
        share = _share(problem, machine, own, len(machines))
        yield replace(
            _only_on(pallets[machine.id], share, units),
            orders=tuple(_with_some_set_ups(order, splits) for order in share.orders),
            task_minutes=_at_a_shared_pace(problem, len(machines)),
        )


def _share(problem: Problem, machine: Machine, loads: list[Load], among: int) -> Problem:
    by_order = defaultdict(list)
    for load in loads:
        by_order[load.key.order].append(load.status)
    return replace(
        problem.with_machines([machine]),
        orders=tuple(
            replace(order, loads=tuple(by_order[order.id])) for order in problem.orders if order.id in by_order
        ),
        pallet_places=max(ceil(problem.pallet_places / among), len(Units(problem, loads).by_pallet())),
        shifts=tuple(replace(shift, operators=ceil(shift.operators / among)) for shift in problem.shifts),
    )


def _with_some_fixtures(problem: Problem, machine: Machine, loads: list[Load], among: int) -> Problem:
    held = Counter(load.operation.fixture for load in loads if load.status.state is not LoadState.WAITING)
    fixtures = {name: max(ceil(count / among), held[name]) for name, count in fixtures_in_service(problem).items()}
    cell = replace(problem, fixtures=fixtures, fixtures_out={}, units_out={}, pallets={}, faces={}, set_up=())
    return _share(cell, machine, [replace(load, status=replace(load.status, unit=None)) for load in loads], among)


def _deal_pallets(units: Units, work: Mapping[str, list[Load]]) -> dict[str, set[int]]:
    """Each goes to the machine that has most work for its fixtures, beside the faces that it has got already.

    A machine keeps the pallets that its loads are on, and shares those with a fixture of which it has got none.
    """
    carried: dict[int, Counter[str]] = defaultdict(Counter)
    for fixture in units.problem.pallets:
        for unit in units.in_service(fixture):
            carried[units.faces[fixture, unit].pallet][fixture] += 1
    loaded = {name: {units.pallet_of(load) for load in own if load.key in units.of_load} for name, own in work.items()}
    wanted = {name: Counter(load.operation.fixture for load in own) for name, own in work.items()}
    faces, dealt = {name: Counter[str]() for name in work}, {name: set[int]() for name in work}
    for pallet, fixtures in carried.items():
        need = {name: sum(wanted[name][one] / (faces[name][one] + 0.5) for one in fixtures) for name in work}
        for name in [name for name in work if pallet in loaded[name]] or [max(need, key=need.__getitem__)]:
            dealt[name].add(pallet)
            faces[name].update(fixtures)
    for name, own in dealt.items():
        lacking = wanted[name].keys() - faces[name].keys()
        own.update(pallet for pallet, fixtures in carried.items() if lacking & fixtures.keys())
    return dealt


def _only_on(pallets: Collection[int], share: Problem, units: Units) -> Problem:
    out = {fixture: set(units.out.get(fixture, ())) for fixture in share.fixtures}
    for (fixture, unit), face in units.faces.items():
        if face.pallet not in pallets:
            out[fixture].add(unit)
    return replace(
        share,
        fixtures_out={fixture: len(own) for fixture, own in out.items()},
        units_out={fixture: tuple(sorted(own)) for fixture, own in out.items()},
    )


def _with_some_set_ups(order: Order, splits: Mapping[tuple[str, str], int]) -> Order:
    """`splits` counts the machines that cut each operation."""
    steps = (replace(step, setups=ceil(step.setups / splits.get((order.id, step.id), 1))) for step in order.operations)
    return replace(order, operations=tuple(steps))


def _at_a_shared_pace(problem: Problem, among: int) -> TaskMinutes:
    """A share has whole operators. Where it really has a part of one, its tasks take that much longer."""
    crew = max(1, *(shift.operators for shift in problem.shifts))
    slower = ceil(crew / among) * among / crew
    return TaskMinutes(*(slower * minutes for minutes in astuple(problem.task_minutes)))
