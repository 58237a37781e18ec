"""Problems whose pallets have several faces: made by hand, and drawn by Hypothesis."""

from collections import Counter
from dataclasses import replace
from datetime import timedelta

from hypothesis import strategies as st

from planning.rulebook.model.loads import expand, open_loads
from planning.rulebook.model.problem import LoadState, OpenLoad
from planning.rulebook.model.trips import trips_of
from planning.rulebook.model.units import unit_faces
from tests.engine.builders import operation, order, problem
from tests.engine.pools import pools
from tests.engine.real_shops import real_shops
from tests.engine.strategies import sometimes


def tombstones(*orders, **fields):
    """By default pallets 1 and 2, each with two faces of F and one of G."""
    cell = {"fixtures": {"F": 4, "G": 2}, "pallets": {"F": (1, 1, 2, 2), "G": (1, 2)}}
    return problem(*orders, **cell | fields)


def on_unit(id, unit, state=LoadState.CLAMPED, *, machine="", **step):
    """An order of one part, which is on a pallet."""
    return order(id, operation(**step), loads=(OpenLoad("1", (1,), state, unit=unit, machine=machine),))


def trips(cell, plan):
    """Such as `["AB", "C"]`, by the orders of their loads."""
    return ["".join(key.order for key in trip.keys) for trip in trips_of(cell, plan)]


def shops_with_faces(**sizes):
    return (real_shops(**sizes) | pools(**sizes)).flatmap(_with_faces).flatmap(_with_loaded_faces)


@st.composite
def _with_faces(draw, cell):
    numbers = st.integers(1, draw(st.integers(1, 4)))
    pallets = {
        name: tuple(draw(st.lists(numbers, min_size=count, max_size=6))) for name, count in cell.fixtures.items()
    }
    orders = tuple(
        replace(
            order,
            operations=tuple(replace(step, setups=draw(st.integers(1, 4))) for step in order.operations),
            loads=tuple(replace(x, state=LoadState.WAITING, started=None, unit=None) for x in open_loads(order)),
        )
        for order in cell.orders
    )
    previous = tuple(replace(x, pallet=draw(sometimes(numbers)), new_trip=draw(st.booleans())) for x in cell.previous)
    fixtures = {name: len(own) for name, own in pallets.items()}
    return replace(cell, fixtures=fixtures, pallets=pallets, orders=orders, previous=previous)


@st.composite
def _with_loaded_faces(draw, cell):
    """One pallet may hold loads that are cut, being cut and still to be cut."""
    free, placed, setups, in_machine = unit_faces(cell), {}, Counter(), {}
    for key, load in expand(cell).items() if draw(st.booleans()) else ():
        units = [unit for unit in free if unit[0] == load.operation.fixture]
        state = draw(st.sampled_from(LoadState))
        if load.predecessors or setups[key[:2]] >= load.operation.setups or not units or state is LoadState.WAITING:
            continue
        unit, machine = draw(st.sampled_from(units)), draw(st.sampled_from(cell.all_machines))
        status = replace(load.status, state=state, unit=unit[1])
        if state is LoadState.RUNNING:
            trip = free[unit].pallet, machine.id
            clashes = any((pallet == trip[0]) != (name == trip[1]) for pallet, name in in_machine.items())
            if clashes or not set(load.operation.tools) <= set(machine.magazine):
                continue
            in_machine[trip[0]] = machine.id
            status = replace(status, started=cell.start - timedelta(minutes=5), machine=machine.id)
        placed[key], setups[key[:2]] = status, setups[key[:2]] + 1
        del free[unit]
    orders = tuple(
        replace(order, loads=tuple(placed.get((order.id, x.operation, x.parts[0]), x) for x in order.loads))
        for order in cell.orders
    )
    return replace(cell, orders=orders)
