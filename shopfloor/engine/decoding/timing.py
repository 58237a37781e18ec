"""Gives a sequence of loads its times, and the operators their tasks. Every method's plan is made here."""

from collections.abc import Sequence
from datetime import datetime
from functools import cache

import numpy as np

from planning.rulebook.model.plan import Plan, PlannedLoad, Task, TaskKind
from planning.rulebook.model.pool import Deal
from planning.rulebook.model.problem import LoadKey, Problem, ProblemError
from shopfloor.engine.decoding.around_the_list import AroundTheList
from shopfloor.engine.decoding.centres import MachiningCentre
from shopfloor.engine.decoding.deals import as_items, dealt, loads_in, machines_in, seated
from shopfloor.engine.decoding.encoding import Encoding
from shopfloor.engine.decoding.faces import Seating
from shopfloor.engine.decoding.pockets import Placing
from shopfloor.engine.decoding.polish import polish
from shopfloor.engine.decoding.pools import units_of
from shopfloor.engine.decoding.removals import removals
from shopfloor.engine.decoding.steps import LoggedCut, LoggedStep, read_log, trips_in
from shopfloor.engine.kernel.cell import CLOSES, FIRST_SETTER, MOVE, RELEASE, Cell, State
from shopfloor.engine.kernel.decoder import ALL_TIMED, decode, in_order_of_need
from shopfloor.engine.kernel.moves import Items

KINDS = (
    TaskKind.CLAMP,
    TaskKind.UNCLAMP,
    TaskKind.PREPARE_TOOL,
    TaskKind.CHANGE_TOOL,
    TaskKind.REFURBISH_TOOL,
    TaskKind.MOVE_TOOL,
)
UNKNOWN = -1  # The machine of a load that was cut before the start, where the problem does not say.


class CalendarTooShort(ProblemError):
    def __init__(self, load: LoadKey) -> None:
        super().__init__(f"The shifts end before load {load} can be clamped, machined and unclamped.")
        self.load = load


def time_sequence(
    problem: Problem, sequence: Sequence[LoadKey], deal: Deal | None = None, seating: Seating | None = None
) -> Plan:
    """`sequence` lists every waiting and clamped load. What a load has to wait for is pulled in front of it.

    A load that the `deal` gives no machine, or one that cannot cut it, goes to the one with least work. Of several
    machines, the one that is free first is served first. Waiting neighbours that the `seating` does not name
    share trips wherever they can.
    """
    encoding = Encoding(problem)
    return time_items(encoding, within_calendar(encoding, items_of(encoding, sequence, deal, seating)))


def items_of(
    encoding: Encoding, sequence: Sequence[LoadKey], deal: Deal | None = None, seating: Seating | None = None
) -> Items:
    numbers = [encoding.number.get(key, -1) for key in sequence]
    if sorted(numbers) != list(range(encoding.count)):
        raise ProblemError("A sequence must list every waiting and clamped load once.")
    if encoding.keyed.until:
        return AroundTheList(encoding, numbers, deal or {}, seating or {}).with_the_day_filled()
    items = as_items(encoding.pools.feasible_order(numbers), dealt(encoding, numbers, deal or {}))
    items = seated(encoding, items, seating or {})
    return in_order_of_need(encoding.cell, encoding.new_state(), items) if len(encoding.centres) > 1 else items


def within_calendar(encoding: Encoding, items: Items) -> Items:
    """A trip for which the shifts end too soon takes no load along that it need not."""
    tombstones, items = encoding.pools.tombstones, items.copy()
    places = np.argsort(loads_in(items))
    while tombstones.numbers:
        unfit, _ = decode(encoding.cell, encoding.new_state(), items)
        if unfit == ALL_TIMED or unfit >= encoding.count:
            break
        last = places[tombstones.clamped_with(unfit)].max()
        if items[last] & CLOSES:
            break
        items[last] |= CLOSES
    return items


def time_items(encoding: Encoding, items: Items) -> Plan:
    state = encoding.new_state(logged=True)
    unfit, _ = decode(encoding.cell, state, items)
    if unfit != ALL_TIMED:
        raise CalendarTooShort(encoding.loads[unfit].key)
    return plan_of(encoding, state)


def plan_of(encoding: Encoding, state: State, cell: Cell | None = None) -> Plan:
    """The plan in a logged state that has timed every load, by the calendar of `cell` if that is another."""

    @cache
    def time(second: int) -> datetime:
        return encoding.timetable.time(second / 60)

    machines, cut = _machines(encoding, state), state.cuts.tolist()
    steps, trips = read_log(state, machines), trips_in(state, machines)
    polish(cell or encoding.cell, state, steps, trips, encoding.cell.duties)
    in_turn = sorted((step for step in steps if step.kind != RELEASE), key=lambda step: (step.start, step.end))
    units = units_of(encoding.pools, in_turn)
    placings: dict[LoggedStep, Placing] = {}
    for machine, centre in enumerate(encoding.centres):
        own = ((load, trip) for load, trip in trips.items() if trip.machine == machine)
        cuts = [LoggedCut(trip.start, trip.end, encoding.loads[load].operation.tools) for load, trip in own]
        placings |= _placings(centre, cuts, [step for step in steps if step.machine == machine])

    def machine_name(load: int) -> str:
        return encoding.centres[machines[load]].machine.id if machines[load] != UNKNOWN else ""

    def task(step: LoggedStep) -> Task:
        placing = placings.get(step) or Placing(encoding.numbering.ids[step.tool] if step.tool >= 0 else "", ())
        served = trips[step.load].loads if placing.tool else ()
        load = next((load for load in served if placing.tool in encoding.loads[load].operation.tools), step.load)
        return Task(
            kind=KINDS[step.kind],
            start=time(step.start),
            end=time(step.end),
            load=encoding.loads[load].key,
            tool=placing.tool,
            remove=placing.remove,
            operator=step.operator % FIRST_SETTER,
            tool_setter=step.operator > FIRST_SETTER,
            unit=units.get(step),
            pocket=next(iter(placing.pockets), None),
            sister_pockets=placing.pockets[1:],
            from_pocket=placing.source,
            machine=machine_name(step.load),
        )

    tasks = tuple(task(step) for step in in_turn if step.kind != MOVE or step in placings)
    loads = [
        PlannedLoad(encoding.loads[load].key, time(cut[load][0]), time(cut[load][1]), "", machine_name(load))
        for load in sorted(range(encoding.count), key=lambda load: (cut[load][0], machines[load]))
    ]
    running = sorted((load for centre in encoding.centres for load in centre.running), key=lambda load: load.start)
    return Plan(loads=(*running, *loads), tasks=tasks)


def _machines(encoding: Encoding, state: State) -> list[int]:
    """By load."""
    lanes = zip(np.split(state.lane, len(state.lanes)), state.lanes["length"], strict=True)
    given = machines_in(np.concatenate([lane[:length] for lane, length in lanes])).tolist()
    cut_on = (encoding.problem.machine(load.status.machine) for load in encoding.loads[encoding.count :])
    return [*given, *(encoding.machine_number[machine.id] if machine else UNKNOWN for machine in cut_on)]


def _placings(centre: MachiningCentre, cuts: list[LoggedCut], steps: list[LoggedStep]) -> dict[LoggedStep, Placing]:
    if centre.layout.named:
        return centre.layout.placings(sorted(steps, key=lambda step: (step.start, step.end)), cuts)
    return {
        step: Placing(centre.toolbox.tools[step.tool].id, out) for step, out in removals(centre, cuts, steps).items()
    }
