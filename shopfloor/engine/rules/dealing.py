"""The rules know one machine. For several, the orders are dealt out, and each machine plans its share by the rule."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from math import ceil

from planning.rulebook.fitness import fixtures_in_service
from planning.rulebook.model.loads import Load, expand
from planning.rulebook.model.machine import Machine
from planning.rulebook.model.pool import Deal, choice_for, runs_on
from planning.rulebook.model.problem import TO_CUT, LoadKey, LoadState, Problem
from planning.rulebook.model.timetable import Timetable, reached
from planning.rulebook.model.units import Units
from shopfloor.engine.rules.jobs import OneMachineCell
from shopfloor.engine.rules.rolling import RuleOutcome, Trials, apply_rule
from shopfloor.engine.rules.situation import Rule


def apply_to_each_machine(problem: Problem, rule: Rule, interrupt: Callable[[], bool] = lambda: False) -> RuleOutcome:
    """The machines' loads get pallets and operators in the order in which their own plans would start them."""
    if not problem.all_machines[0].id:  # It has the cell to itself.
        return apply_rule(problem, rule, interrupt)
    loads = list(expand(problem).values())
    deal = deal_out(problem, [load for load in loads if load.status.state in TO_CUT], rule.minds_tools)
    starts: dict[LoadKey, float] = {}
    outcomes = []
    for machine in problem.all_machines:
        own = [load for load in loads if deal.get(load.key) == machine.id or runs_on(machine, load)]
        if machine.id in deal.values():
            share = _share(problem, machine, own, len(set(deal.values())))
            outcomes.append(apply_rule(share, rule, interrupt))
            starts |= _starts(share, outcomes[-1])
    selections = [selection for outcome in outcomes for selection in outcome.selections]
    interrupted = any(outcome.interrupted for outcome in outcomes)
    # Each has chosen as if it had all pallets to itself.
    seating = {key: seat._replace(is_firm=False) for outcome in outcomes for key, seat in outcome.seating.items()}
    return RuleOutcome(sorted(starts, key=starts.__getitem__), selections, interrupted, deal, seating)


def deal_out(problem: Problem, loads: Sequence[Load], minds_tools: bool) -> Deal:
    """By due date, each lot goes to the machine that would be through with it first.

    Where tools are minded, each that the machine lacks counts as the time that it takes to prepare and insert.
    """
    machines, minutes = problem.all_machines, problem.task_minutes
    timetables = {machine.id: Timetable(problem, machine) for machine in machines}
    tools = {machine.id: set(machine.magazine) for machine in machines}
    work = dict.fromkeys(tools, 0.0)
    deal: dict[LoadKey, str] = {}

    def through_with(lot: list[Load], name: str) -> float:
        timetable = timetables[name]
        lacking = {tool for load in lot for tool in load.operation.tools} - tools[name] if minds_tools else ()
        cut_by = reached(timetable.cutting, timetable.machine_free, work[name] + _minutes(lot, name))
        return cut_by + len(lacking) * (minutes.prepare_tool + minutes.change_tool)

    for lot, choice in _lots(loads, machines):
        _, _, name = min((through_with(lot, name), work[name], name) for name in choice)
        deal |= {load.key: name for load in lot}
        work[name] += _minutes(lot, name)
        tools[name].update(*(load.operation.tools for load in lot))
    return deal


def _lots(loads: Sequence[Load], machines: Sequence[Machine]) -> Iterator[tuple[list[Load], list[str]]]:
    """What stays together, with the machines that can cut all of it: an order, or one for each of its set-ups."""
    setups: dict[str, int] = {}
    for load in loads:
        setups[load.key.order] = min(load.operation.setups, setups.get(load.key.order, len(machines)))
    lots = defaultdict(list)
    for load in sorted(loads, key=lambda load: load.order.urgency):
        trip = (load.key.part - 1) // load.operation.parts_per_load
        lots[load.key.order, trip % setups[load.key.order]].append(load)
    for lot in lots.values():
        by_choice = defaultdict(list)
        for load in lot:
            by_choice[tuple(choice_for(load, machines))].append(load)
        if common := [one.id for one in machines if all(one.id in choice for choice in by_choice)]:
            yield lot, common
        else:
            yield from ((part, list(choice)) for choice, part in by_choice.items())


def _minutes(lot: list[Load], machine: str) -> float:
    return sum(load.operation.minutes_on(machine) for load in lot)


def _share(problem: Problem, machine: Machine, loads: list[Load], among: int) -> Problem:
    """One machine with its loads, and an equal part of the pallet places, fixtures and operators."""
    by_order = defaultdict(list)
    units = Units(problem, expand(problem).values()).of_load if problem.has_faces else {}
    for load in loads:
        by_order[load.key.order].append(replace(load.status, unit=units.get(load.key)))
    held = Counter(load.operation.fixture for load in loads if load.status.state is not LoadState.WAITING)
    fixtures = {name: max(ceil(count / among), held[name]) for name, count in fixtures_in_service(problem).items()}
    share = replace(
        problem.with_machines([machine]),
        orders=tuple(
            replace(order, loads=tuple(by_order[order.id])) for order in problem.orders if order.id in by_order
        ),
        pallet_places=max(ceil(problem.pallet_places / among), held.total()),
        shifts=tuple(replace(shift, operators=ceil(shift.operators / among)) for shift in problem.shifts),
    )
    if problem.has_faces:  # The fixtures of one pallet cannot be parted.
        return share
    return replace(share, fixtures=fixtures, fixtures_out={}, units_out={}, pallets={}, faces={}, set_up=())


def _starts(share: Problem, outcome: RuleOutcome) -> dict[LoadKey, float]:
    cell = OneMachineCell(share)
    jobs = {job.key: job for job in cell.jobs}
    ends = Trials(cell).ends([jobs[key] for key in outcome.sequence], outcome.seating)
    return {job.key: end - job.minutes for job, end in ends.items()}
