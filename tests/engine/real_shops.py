"""Hypothesis strategies that add pockets, units, waits, first articles, breaks and tool setters to a problem."""

from dataclasses import replace
from datetime import timedelta

from hypothesis import strategies as st

from planning.rulebook.model.loads import open_loads
from planning.rulebook.model.machine import Rack
from planning.rulebook.model.problem import FirstArticle, LoadState, SetUp
from tests.engine.builders import DAY
from tests.engine.strategies import problems, sometimes

MINUTE = timedelta(minutes=1)


def real_shops(**sizes):
    """Blocked pockets may leave a load without room, so some work may have to stay unplanned."""
    cells = problems(**sizes) | problems(live=True, **sizes)
    return cells.flatmap(_with_people).flatmap(_with_units).flatmap(_with_pockets)


@st.composite
def _with_people(draw, problem):
    pause = draw(sometimes(st.tuples(st.integers(30, 300), st.integers(5, 60))))
    setters = {shift.name: draw(sometimes(st.integers(1, 2), 0)) for shift in problem.shifts[:3]}
    shifts = []
    for shift in (replace(shift, tool_setters=setters.get(shift.name, 0)) for shift in problem.shifts):
        if pause and shift.operators:
            leave, back = shift.start + pause[0] * MINUTE, shift.start + sum(pause) * MINUTE
            away = replace(shift, start=leave, end=back, operators=0, tool_setters=0)
            shifts += [replace(shift, end=leave), away, replace(shift, start=back)]
        else:
            shifts.append(shift)
    return replace(problem, shifts=tuple(shifts))


@st.composite
def _with_units(draw, problem):
    def later():
        return draw(sometimes(st.integers(1, DAY).map(lambda minutes: problem.start + minutes * MINUTE)))

    free = {name: draw(st.permutations(range(1, count + 1))) for name, count in problem.fixtures.items()}
    named = draw(st.booleans())
    orders = []
    for order in problem.orders:
        operations = tuple(
            replace(
                operation,
                setups=draw(sometimes(st.integers(2, 3), 1)),
                setup_minutes=draw(sometimes(st.sampled_from((0.5, 15, 40)), 0)),
                wait_minutes=draw(sometimes(st.sampled_from((7.5, 90, 700)), 0)),
                inspect_minutes=draw(sometimes(st.sampled_from((0, 20.5, 45, 600)))),
            )
            for operation in order.operations
        )
        fixtures = {operation.id: operation.fixture for operation in operations}
        loads = order.loads and tuple(
            replace(load, ready_at=later())
            if load.state is LoadState.WAITING
            else replace(load, unit=free[fixtures[load.operation]].pop() if named else None)
            for load in open_loads(order)
        )
        measured = ((step.id, later()) for step in operations if step.inspect_minutes is not None)
        articles = tuple(FirstArticle(step, (draw(st.integers(1, 4)),), time) for step, time in measured if time)
        orders.append(replace(order, operations=operations, loads=loads, ready_at=later(), first_articles=articles))
    work = [(step.fixture, order.id, step.id) for order in orders for step in order.operations]
    standing = {fixture: SetUp(fixture, free[fixture][0], *key) for fixture, *key in work if free[fixture]}
    pallets = {name: tuple(range(10 * ord(name), 10 * ord(name) + count)) for name, count in problem.fixtures.items()}
    return replace(
        problem,
        orders=tuple(orders),
        set_up=draw(sometimes(st.just(tuple(standing.values())), ())),
        pallets=draw(sometimes(st.just(pallets), {})),
    )


@st.composite
def _with_pockets(draw, problem):
    in_uses = {tool.id for tool in problem.tools if tool.life_minutes and draw(sometimes(st.booleans()))}
    tools = tuple(
        replace(tool, life_minutes=None, life_uses=draw(st.integers(3, 6)), life_left=tool.life_left and 2)
        if tool.id in in_uses
        else tool
        for tool in problem.tools
    )
    copies = [tool for tool in tools if tool.id in problem.magazine for _ in range(tool.copies)]
    empty = problem.magazine_slots - sum(tool.slots for tool in copies)
    row = draw(st.permutations([*copies, *[None] * empty, *["blocked"] * draw(sometimes(st.integers(1, 2), 0))]))
    rack = Rack(problem.magazine_slots + row.count("blocked"), draw(st.booleans()))
    first, pockets, blocked = 1 + rack.ring * draw(st.integers(0, 5)), {}, []
    for thing in row:
        if thing == "blocked":
            blocked.append(rack.pocket_from(1, first))
        elif thing:
            pockets.setdefault(thing.id, []).append(rack.pocket_from(thing.slots, first))
        first += getattr(thing, "slots", 1)
    problem = replace(
        problem,
        tools=tools,
        magazine_slots=rack.slots,
        ring=rack.ring,
        blocked_pockets=tuple(blocked),
        change_stops_machine=draw(sometimes(st.booleans(), False)),
    )
    if draw(sometimes(st.booleans())):
        return problem
    return replace(
        problem,
        pockets={tool: own[0] for tool, own in pockets.items()},
        sister_pockets={tool: tuple(own[1:]) for tool, own in pockets.items() if own[1:]},
        uncut=tuple(tool for tool in pockets if draw(sometimes(st.booleans()))),
    )
