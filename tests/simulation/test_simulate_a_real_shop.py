"""Every outcome has passed the validator, as one plan."""

from dataclasses import replace

import pytest

from planning.rulebook.model.problem import Tool
from shopfloor.engine import METHODS
from shopfloor.simulation.run import simulate
from tests.simulation.cells import MACHINE, PRODUCTS, SMALL, TOOLS
from tests.simulation.test_simulate import figures, lived, order


def with_lunch(shift):
    leave, back = shift.start + 240, shift.start + 270
    pieces = replace(shift, end=leave, tool_setters=1), replace(shift, start=leave, end=back, operators=0)
    return (*pieces, replace(shift, start=back)) if shift.operators else (shift,)


def fussy(operation):
    return replace(operation, setups=2, setup_minutes=15, wait_minutes=600)


POCKETED = replace(
    MACHINE, magazine_slots=8, pockets={"T1": 1, "T2": 6}, sister_pockets={"T1": (4,)}, blocked_pockets=(8,)
)
REAL = replace(
    SMALL,
    week=tuple(piece for shift in SMALL.week for piece in with_lunch(shift)),
    machines=(POCKETED,),
    tools=(Tool("T1", permanent=True, copies=2, life_uses=3), *TOOLS[1:]),
    products=tuple(replace(product, operations=tuple(map(fussy, product.operations))) for product in PRODUCTS),
)


@pytest.mark.long
@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("machine", [{}, {"ring": True, "change_stops_machine": True}], ids=["row", "ring that stops"])
def test_a_week_of_a_real_shop_is_valid(method, machine):
    scenario = replace(REAL, machines=(replace(POCKETED, **machine),))
    assert simulate(scenario, method, 6, seed=3, iterations=100).orders_finished


def test_cutting_through_a_break_is_not_cutting_at_night():
    outcome = figures(lived([order(400, 400)], scenario=REAL))
    assert (outcome.spindle_hours, outcome.night_hours) == (6.67, 0)


def test_a_set_up_stands_from_plan_to_plan():
    run = lived([order(300, 300, quantity=3, setup_minutes=20)], scenario=REAL)
    assert [(task.end - task.start).seconds / 60 for task in run.floor.tasks if task.kind == "clamp"] == [30, 10, 10]
