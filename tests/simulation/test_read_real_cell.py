from datetime import date, time

import pytest

from planning.rulebook.model.records import decode, encode
from planning.rulebook.saying import Refused
from shopfloor.models import Study
from shopfloor.runs.real_cell import scenario_of
from shopfloor.simulation.scenario import Scenario
from tests.shop import make_order, operation
from tests.simulation.cells import SMALL


def test_the_scenario_has_the_cells_equipment_shifts_and_mix(busy_cell):
    busy_cell.orders.create(number="A2", item=busy_cell.items.get(code="I-A"), quantity=2, due=date(2026, 1, 1))
    scenario = scenario_of(busy_cell)
    [machine] = scenario.machines
    assert (machine.magazine_slots, machine.magazine, scenario.fixtures) == (6, ("T1", "T2"), {"A": 2, "B": 2})
    assert [(shift.start, shift.end) for shift in scenario.week] == [(shift.start, shift.end) for shift in SMALL.week]
    assert [(product.quantities, product.frequencies) for product in scenario.products] == [((2,), (2,)), ((5,), (1,))]
    assert scenario.demand == 15 / 5
    assert decode(Scenario, encode(scenario), "") == scenario


def test_what_the_cell_can_never_make_is_left_out_but_a_broken_tool_is_mended(busy_cell):
    make_order(busy_cell, "unknown tool", operations=[operation(tools=["X"])])
    make_order(busy_cell, "no routing", operations=[])
    make_order(busy_cell, "elsewhere", status="subcontracted")
    busy_cell.tools.filter(code="W").update(out_of_service=True)
    assert len(scenario_of(busy_cell).products) == 2


def test_a_later_shift_takes_over_from_one_that_it_overlaps(busy_cell):
    busy_cell.shift_patterns.filter(start=time(6)).update(end=time(15))
    assert scenario_of(busy_cell).week[0].end == 14 * 60


def test_a_cell_without_orders_or_operators_is_refused(cell):
    with pytest.raises(Refused, match="Import orders"):
        scenario_of(cell)
    cell.shift_patterns.update(operators=0)
    with pytest.raises(Refused, match="no weekly shift with an operator"):
        scenario_of(cell)


def test_breaks_tool_setters_and_pockets_come_along(busy_cell):
    busy_cell.shift_patterns.filter(start=time(6)).update(breaks=[{"start": "12:00", "end": "12:30"}], tool_setters=1)
    busy_cell.ring, busy_cell.blocked_pockets = True, [6]
    scenario = scenario_of(busy_cell)
    assert [(shift.end, shift.operators, shift.tool_setters) for shift in scenario.week[:4]] == [
        (12 * 60, 1, 1),
        (12.5 * 60, 0, 0),
        (14 * 60, 1, 1),
        (22 * 60, 1, 0),
    ]
    [machine] = scenario.machines
    assert (machine.pockets, machine.ring, machine.blocked_pockets) == ({"T1": 1, "T2": 2}, True, (6,))


def test_a_study_of_an_earlier_release_has_its_only_machine_at_the_top():
    stored = encode(SMALL)
    del stored["machines"]
    stored |= {"magazine_slots": 6, "magazine": ["T1", "T2"]}
    assert Study(scenario_file=stored).scenario == SMALL
