"""Hypothesis strategies for problems in which every load can be planned."""

from collections import Counter
from dataclasses import replace
from datetime import timedelta

from hypothesis import strategies as st

from planning.rulebook.model.loads import expand, open_loads
from planning.rulebook.model.problem import (
    LoadState,
    Operation,
    Order,
    PreviousStart,
    Problem,
    Span,
    TaskMinutes,
    Tool,
    Weights,
)
from tests.engine.builders import DAY, THREE_SHIFTS, at, shifts

PATTERNS = (
    THREE_SHIFTS,
    (("second", 0, 480, 2), ("night", 480, 960, 0), ("first", 960, 1440, 1)),
    (("second", 0, 480, 1), ("first", 960, 1440, 3)),
    (("day", 0, 400, 1), ("night", 460, 900, 0)),
    (("round the clock", 0, DAY, 1),),
)
FIXTURES = ("F", "G")


def sometimes(strategy, otherwise=None):
    return st.one_of(st.just(otherwise), st.just(otherwise), strategy)


def problems(*, live=False, most_orders=4, most_operations=3, most_parts=3):
    """With `live`, the optional fields are drawn too."""
    core = _core_problems(most_orders, most_operations, most_parts)
    return core.flatmap(_live) if live else core


@st.composite
def _core_problems(draw, most_orders, most_operations, most_parts):
    tools = [Tool(f"T{number}", draw(st.sampled_from((1, 1, 1, 2, 3)))) for number in range(draw(st.integers(2, 8)))]
    tools[0] = replace(tools[0], permanent=draw(st.booleans()))
    tool_ids = st.lists(st.sampled_from([tool.id for tool in tools]), max_size=4, unique=True).map(tuple)
    orders = tuple(
        Order(
            f"O{number}",
            draw(st.integers(1, most_parts)),
            at(draw(st.integers(-200, 3 * DAY))),
            tuple(
                Operation(
                    str(10 * step + 10),
                    draw(st.integers(5, 200) | st.sampled_from((7.5, 30, 60, 120))),
                    draw(st.sampled_from(FIXTURES)),
                    draw(tool_ids),
                    draw(sometimes(st.booleans(), True)),
                )
                for step in range(draw(st.integers(1, most_operations)))
            ),
        )
        for number in range(draw(st.integers(1, most_orders)))
    )
    magazine = tuple(dict.fromkeys([tool.id for tool in tools if tool.permanent] + list(draw(tool_ids))))
    start = draw(sometimes(st.integers(0, DAY), 0))
    days = 8 + 2 * sum(order.quantity * len(order.operations) for order in orders)
    days_off = draw(sometimes(st.sampled_from(((0,), (1, 2))), ()))
    calendar = shifts(days, draw(st.sampled_from(PATTERNS)))
    problem = Problem(
        start=at(start),
        machine_free_at=at(start + draw(sometimes(st.integers(0, 90), 0))),
        magazine_slots=0,
        pallet_places=draw(st.integers(1, 5)),
        task_minutes=draw(st.sampled_from((TaskMinutes(), TaskMinutes(10, 5, 0, 0), TaskMinutes(0, 0, 0, 0, 0)))),
        fixtures={fixture: draw(st.integers(1, 3)) for fixture in FIXTURES},
        magazine=magazine,
        shifts=tuple(shift for shift in calendar if (shift.start - at(0)).days not in days_off),
        tools=tuple(tools),
        orders=orders,
    )
    return replace(problem, magazine_slots=_fewest_slots(problem) + draw(st.integers(0, 3)))


def _fewest_slots(problem):
    permanent = {tool.id for tool in problem.tools if tool.permanent}
    needs = [problem.magazine, *(operation.tools for order in problem.orders for operation in order.operations)]
    return max(sum(tool.total_slots for tool in problem.tools if tool.id in permanent | set(need)) for need in needs)


@st.composite
def _live(draw, problem):
    def later(most):
        return st.integers(1, most).map(lambda minutes: problem.start + timedelta(minutes=minutes))

    tools = tuple(draw(_worn(tool, tool.id in problem.magazine)) for tool in problem.tools)
    problem = replace(
        problem,
        tools=tools,
        orders=tuple(draw(_live_order(order, later)) for order in problem.orders),
        weights=draw(sometimes(st.just(Weights(2, 25, 3)), Weights())),
        prepared=tuple(tool.id for tool in tools if tool.id not in problem.magazine and draw(sometimes(st.booleans()))),
        downtime=draw(sometimes(st.lists(later(DAY), min_size=2, max_size=2, unique=True).map(_downtime), ())),
        fixtures_out={name: 1 for name, count in problem.fixtures.items() if count > 1 and draw(st.booleans())},
    )
    problem = draw(_with_loads_on_pallets(problem))
    previous = tuple(PreviousStart(key, draw(later(DAY))) for key in list(expand(problem))[: draw(st.integers(0, 3))])
    return replace(
        problem,
        magazine_slots=max(problem.magazine_slots, _fewest_slots(problem)),
        previous=tuple(sorted(previous, key=lambda entry: entry.start)),
    )


def _downtime(times):
    return (Span(*sorted(times)),)


@st.composite
def _worn(draw, tool, resident):
    if not draw(sometimes(st.booleans())):
        return tool
    life_left = draw(sometimes(st.integers(0, 40))) if resident else None
    return replace(tool, copies=draw(st.integers(1, 2)), life_minutes=draw(st.integers(40, 90)), life_left=life_left)


@st.composite
def _live_order(draw, order, later):
    operations = tuple(
        replace(
            operation,
            parts_per_load=draw(sometimes(st.integers(2, 3), 1)),
            tool_minutes={tool: draw(st.integers(0, 40)) for tool in operation.tools[:2]},
        )
        for operation in order.operations
    )
    order = replace(order, operations=operations, priority=draw(sometimes(st.sampled_from((0.5, 3)), 1)))
    wishes = st.sampled_from(("pin", "night", "not_before", "avoid_until"))
    values = {"pin": st.integers(0, 4), "night": st.just(True), "not_before": later(DAY), "avoid_until": later(DAY)}
    loads = open_loads(order)
    loads = loads[draw(sometimes(st.integers(0, len(loads) - 1), 0)) :]
    chosen = [draw(sometimes(wishes)) for _ in loads]
    wished = zip(loads, chosen, strict=True)
    return replace(order, loads=tuple(replace(x, **{wish: draw(values[wish])}) if wish else x for x, wish in wished))


@st.composite
def _with_loads_on_pallets(draw, problem):
    """Fixtures out of service may still carry their part, so the loads on pallets can exceed those in service."""
    placed, fixtures, setups = {}, Counter(), set()
    for key, load in expand(problem).items():
        fixture = load.operation.fixture
        has_room = len(placed) < problem.pallet_places and fixtures[fixture] < problem.fixtures[fixture]
        if load.predecessors or key[:2] in setups or not has_room:
            continue
        states = [LoadState.WAITING, LoadState.CLAMPED, LoadState.MACHINED]
        machine_taken = any(status.state is LoadState.RUNNING for status in placed.values())
        if not machine_taken and set(load.operation.tools) <= set(problem.magazine):
            states.append(LoadState.RUNNING)
        state = draw(st.sampled_from(states))
        if state is not LoadState.WAITING:
            started = problem.start - timedelta(minutes=5) if state is LoadState.RUNNING else None
            placed[key] = replace(load.status, state=state, started=started)
            fixtures[fixture] += 1
            setups.add(key[:2])
    orders = tuple(
        replace(order, loads=tuple(placed.get((order.id, x.operation, x.parts[0]), x) for x in order.loads))
        for order in problem.orders
    )
    return replace(problem, orders=orders)
