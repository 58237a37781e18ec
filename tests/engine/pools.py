"""Problems with several machines: made by hand, and drawn by Hypothesis."""

from dataclasses import replace
from datetime import timedelta

from hypothesis import strategies as st

from planning.rulebook.model.problem import OWN_FIELDS, LoadState, PoolMachine, Span
from tests.engine.builders import DAY, problem
from tests.engine.real_shops import real_shops
from tests.engine.strategies import sometimes


def machine(id, magazine="ab", **fields):
    return PoolMachine(id, **{"magazine_slots": 4, "magazine": tuple(magazine)} | fields)


def pool(*orders, machines=None, **fields):
    """By default M1 with the tools `a` and `b`, and M2 with `c` and `d`."""
    machines = machines or (machine("M1"), machine("M2", "cd"))
    return problem(*orders, machines=tuple(machines), **OWN_FIELDS | fields)


def pools(most_machines=3, **sizes):
    return real_shops(**sizes).flatmap(lambda cell: _with_machines(cell, most_machines))


@st.composite
def _with_machines(draw, cell, most_machines):
    first = PoolMachine("M1", machine_free_at=cell.machine_free_at, **{own: getattr(cell, own) for own in OWN_FIELDS})
    names = [f"M{number + 1}" for number in range(draw(st.integers(2, most_machines)))]
    machines = [first, *(draw(_further(name, first, cell)) for name in names[1:])]
    some = sometimes(st.lists(st.sampled_from(names), min_size=1, unique=True).map(tuple))
    unlike = sometimes(st.dictionaries(st.sampled_from(names), st.integers(5, 200)), {})
    wanted = sometimes(sometimes(st.sampled_from(names), ""), "")
    orders = tuple(
        replace(
            order,
            operations=tuple(
                replace(step, machines=draw(some), machine_minutes=draw(unlike)) for step in order.operations
            ),
            loads=order.loads
            and tuple(replace(x, machine="M1" if x.state is LoadState.RUNNING else draw(wanted)) for x in order.loads),
        )
        for order in cell.orders
    )
    previous = tuple(replace(entry, machine=draw(st.sampled_from(names))) for entry in cell.previous)
    return replace(
        cell,
        machines=tuple(machines),
        machine_free_at=cell.start,
        orders=orders,
        previous=previous,
        tools=tuple(replace(tool, life_left=None) for tool in cell.tools),
        **OWN_FIELDS,
    )


@st.composite
def _further(draw, name, first, cell):
    """Like the first, or with a magazine of its own in which the control chooses the pockets."""
    minutes = draw(sometimes(st.tuples(st.integers(0, DAY), st.integers(1, DAY))))
    down = [cell.start + timedelta(minutes=after) for after in (minutes[0], sum(minutes))] if minutes else None
    own = {
        "downtime": (Span(*down),) if down else (),
        "change_stops_machine": draw(sometimes(st.booleans(), False)),
        "out_of_service": tuple(
            tool.id for tool in cell.tools[-1:] if tool.id not in first.magazine and draw(st.booleans())
        ),
    }
    if draw(st.booleans()):
        return replace(first, id=name, machine_free_at=None, prepared=(), **own)
    kept = tuple(
        tool.id for tool in cell.tools if tool.permanent or (tool.id in first.magazine and draw(st.booleans()))
    )
    return PoolMachine(name, first.magazine_slots + draw(st.integers(0, 3)), kept, permanent=kept[1:2], **own)
