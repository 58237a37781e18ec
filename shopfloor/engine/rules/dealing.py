"""The rules know one machine. For several, the orders are dealt out, and each machine plans its share by the rule."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace

from planning.rulebook.model.loads import Load, expand
from planning.rulebook.model.machine import Machine
from planning.rulebook.model.pool import Deal, choice_for
from planning.rulebook.model.problem import TO_CUT, LoadKey, Problem
from planning.rulebook.model.timetable import Timetable, reached
from shopfloor.engine.rules.jobs import OneMachineCell
from shopfloor.engine.rules.rolling import RuleOutcome, Trials, apply_rule
from shopfloor.engine.rules.shares import shares
from shopfloor.engine.rules.situation import Rule


def apply_to_each_machine(problem: Problem, rule: Rule, interrupt: Callable[[], bool] = lambda: False) -> RuleOutcome:
    """The machines' loads get pallets and operators in the order in which their own plans would start them."""
    problem = replace(problem, keyed=None)  # Timing the sequence puts it round that list.
    if not problem.all_machines[0].id:  # It has the cell to itself.
        return apply_rule(problem, rule, interrupt)
    loads = list(expand(problem).values())
    deal = deal_out(problem, [load for load in loads if load.status.state in TO_CUT], rule.minds_tools)
    starts: dict[LoadKey, float] = {}
    outcomes = []
    for share in shares(problem, loads, deal):
        outcomes.append(apply_rule(share, rule, interrupt))
        starts |= _starts(share, outcomes[-1])
    selections = [selection for outcome in outcomes for selection in outcome.selections]
    interrupted = any(outcome.interrupted for outcome in outcomes)
    seating = {key: seat for outcome in outcomes for key, seat in outcome.seating.items()}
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

    for lot, choice in _lots(loads, machines, _kept_whole(problem, loads)):
        _, _, name = min((through_with(lot, name), work[name], name) for name in choice)
        deal |= {load.key: name for load in lot}
        work[name] += _minutes(lot, name)
        tools[name].update(*(load.operation.tools for load in lot))
    return deal


def _kept_whole(problem: Problem, loads: Sequence[Load]) -> list[str]:
    """On faces an order's set-ups fill one trip, so it is split only if it is more than one machine's part."""
    minutes: dict[str, float] = defaultdict(float)
    for load in loads if problem.has_faces else ():
        minutes[load.key.order] += load.operation.minutes
    fair_part = sum(minutes.values()) / len(problem.all_machines)
    return [order for order, own in minutes.items() if own <= fair_part]


def _lots(
    loads: Sequence[Load], machines: Sequence[Machine], whole: Iterable[str]
) -> Iterator[tuple[list[Load], list[str]]]:
    """What stays together, with the machines that can cut all of it: an order, or one for each of its set-ups."""
    setups = dict.fromkeys(whole, 1)
    for load in loads:
        setups[load.key.order] = min(load.operation.setups, setups.get(load.key.order, len(machines)))
    lots = defaultdict(list)
    for load in sorted(loads, key=lambda load: load.order.urgency):
        turn = (load.key.part - 1) // load.operation.parts_per_load
        lots[load.key.order, turn % setups[load.key.order]].append(load)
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


def _starts(share: Problem, outcome: RuleOutcome) -> dict[LoadKey, float]:
    cell = OneMachineCell(share)
    jobs = {job.key: job for job in cell.jobs}
    ends = Trials(cell).ends([jobs[key] for key in outcome.sequence], outcome.seating)
    return {job.key: end - job.minutes for job, end in ends.items()}
