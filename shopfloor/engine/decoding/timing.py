"""Gives a sequence of loads its times, and the operators their tasks. Every method's plan is made here."""

from collections.abc import Sequence
from datetime import datetime, timedelta
from functools import cache

import numpy as np

from shopfloor.engine.decoding.encoding import Encoding
from shopfloor.engine.decoding.pockets import Placing
from shopfloor.engine.decoding.polish import polish
from shopfloor.engine.decoding.removals import removals
from shopfloor.engine.decoding.steps import Step, read_log
from shopfloor.engine.decoding.units import units_of
from shopfloor.engine.kernel.cell import FIRST_SETTER, MOVE, RELEASE, State
from shopfloor.engine.kernel.decoder import ALL_TIMED, decode
from shopfloor.engine.kernel.searching.moves import Items
from shopfloor.engine.model.plan import Plan, PlannedLoad, Task, TaskKind
from shopfloor.engine.model.problem import LoadKey, Problem, ProblemError

KINDS = (
    TaskKind.CLAMP,
    TaskKind.UNCLAMP,
    TaskKind.PREPARE_TOOL,
    TaskKind.CHANGE_TOOL,
    TaskKind.REFURBISH_TOOL,
    TaskKind.MOVE_TOOL,
)


class CalendarTooShort(ProblemError):
    def __init__(self, load: LoadKey) -> None:
        super().__init__(f"The shifts end before load {load} can be clamped, machined and unclamped.")
        self.load = load


def time_sequence(problem: Problem, sequence: Sequence[LoadKey]) -> Plan:
    """`sequence` lists every waiting and clamped load. What a load has to wait for is pulled in front of it."""
    encoding = Encoding(problem)
    return time_items(encoding, items_of(encoding, sequence))


def items_of(encoding: Encoding, sequence: Sequence[LoadKey]) -> Items:
    numbers = [encoding.number.get(key, -1) for key in sequence]
    if sorted(numbers) != list(range(encoding.count)):
        raise ProblemError("A sequence must list every waiting and clamped load once.")
    return np.array(encoding.pools.feasible_order(numbers), dtype=np.int32)


def time_items(encoding: Encoding, items: Items) -> Plan:
    state = encoding.new_state(logged=True)
    unfit, _ = decode(encoding.cell, state, items)
    if unfit != ALL_TIMED:
        raise CalendarTooShort(encoding.loads[unfit].key)
    return plan_of(encoding, state)


def plan_of(encoding: Encoding, state: State) -> Plan:
    """The plan in a logged state that has timed every load."""

    @cache
    def time(second: int) -> datetime:
        return encoding.timetable.time(second / 60)

    ends, seconds = state.ended.tolist(), encoding.cell.loads["seconds"].tolist()
    steps = read_log(state)
    polish(encoding.cell, state, steps)
    in_turn = sorted((step for step in steps if step.kind != RELEASE), key=lambda step: (step.start, step.end))
    units, tools = units_of(encoding.pools, in_turn), encoding.toolbox.tools
    if encoding.layout.named:
        cuts = [(ends[load] - seconds[load], encoding.loads[load].operation.tools) for load in range(encoding.count)]
        placings = encoding.layout.placings(in_turn, cuts)
    else:
        placings = {step: Placing(tools[step.tool].id, out) for step, out in removals(encoding, state, steps).items()}

    def task(step: Step) -> Task:
        placing = placings.get(step) or Placing(tools[step.tool].id if step.tool >= 0 else "", ())
        return Task(
            kind=KINDS[step.kind],
            start=time(step.start),
            end=time(step.end),
            load=encoding.loads[step.load].key,
            tool=placing.tool,
            remove=placing.remove,
            operator=step.operator % FIRST_SETTER,
            tool_setter=step.operator > FIRST_SETTER,
            unit=units.get(step),
            pocket=next(iter(placing.pockets), None),
            sister_pockets=placing.pockets[1:],
            from_pocket=placing.source,
        )

    tasks = tuple(task(step) for step in in_turn if step.kind != MOVE or step in placings)
    loads = [
        PlannedLoad(encoding.loads[load].key, time(ends[load] - seconds[load]), time(ends[load]))
        for load in sorted(range(encoding.count), key=ends.__getitem__)
    ]
    return Plan(loads=(*_running(encoding), *loads), tasks=tasks)


def _running(encoding: Encoding) -> list[PlannedLoad]:
    if not (load := encoding.running):
        return []
    problem = encoding.problem
    end = max(problem.start, problem.machine_free_at)
    start = load.status.started or min(problem.start, end - timedelta(minutes=load.operation.minutes))
    return [PlannedLoad(load.key, start, end)]
