from dataclasses import replace

import pytest

from shopfloor.simulation.chance import Arrival
from shopfloor.simulation.week import Calendar
from tests.shop import operation
from tests.simulation.cells import SMALL
from tests.simulation.test_simulate import figures, lived

OPTIMISED = replace(SMALL, release="best")


def order(number, hours, due_day=20, day=0, material_day=0):
    steps = (operation(setups=2),)
    return Arrival(number, hours, hours, steps, steps, hours, day, material_day, due_day)


def released(orders, scenario=SMALL):
    """On the first morning: the parts and the cell due day of each."""
    calendar, floor = Calendar(scenario.week), lived(orders, scenario=scenario).floor
    return {number: (own.quantity, calendar.first_day_after(own.due)) for number, own in floor.orders.items()}


def test_by_the_rule_the_most_critical_orders_fill_the_limit_and_get_the_usual_day():
    orders = [order("relaxed", 10, 30), order("critical", 10, 3), order("today", 10, 0)]
    assert released(orders) == {"today": (10, 2), "critical": (10, 2)}


def test_the_optimised_proposal_gives_the_erps_day_and_fills_up_with_part_of_an_order():
    orders = [order("relaxed", 10, 30), order("critical", 10, 3), order("today", 10, 0)]
    assert released(orders, OPTIMISED) == {"today": (10, 0), "critical": (10, 2), "relaxed": (6, 2)}


@pytest.mark.parametrize("scenario", [SMALL, OPTIMISED], ids=["rule", "best"])
def test_an_order_waits_until_it_and_its_material_have_come(scenario):
    orders = [order("A", 1, day=1), order("B", 1, material_day=1), order("C", 1)]
    assert list(released(orders, scenario)) == ["C"]


def test_an_order_larger_than_the_limit_is_left_by_the_rule_and_made_in_parts_by_the_optimised_proposal():
    by_rule, in_parts = (lived([order("huge", 60, 1)], days=6, scenario=one) for one in (SMALL, OPTIMISED))
    assert (figures(by_rule).spindle_hours, figures(by_rule).late_for_erp, figures(by_rule).days_late) == (0, 1, 5)
    assert (figures(in_parts).orders_finished, figures(in_parts).late_for_erp) == (1, 1)
    assert sorted(cut.key.part for cut in in_parts.floor.cuts) == list(range(1, 61))


def test_an_order_is_not_finished_while_its_rest_is_on_the_list():
    outcome = figures(lived([order("huge", 60, 0)], scenario=replace(OPTIMISED, limit_hours=5)))
    assert (outcome.spindle_hours, outcome.orders_finished, outcome.late_for_erp) == (5, 0, 1)
