from planning.release.rule import Workload
from shopfloor.simulation.chance import Arrival
from shopfloor.simulation.planner import releases
from tests.simulation.cells import SMALL


def order(number, hours, due_day=20, day=0, material_day=0):
    return Arrival(number, 1, hours, (), (), 10, day, material_day, due_day)


def released(orders, hours_in_cell=0, today=5):
    chosen = releases(SMALL, today, orders, Workload(hours_in_cell, 1))
    return {arrival.number: due_day for arrival, due_day in chosen}


def test_the_most_critical_orders_fill_the_limit():
    orders = [order("relaxed", 10, 30), order("critical", 10, 8), order("overdue", 10, 2)]
    assert released(orders) == {"overdue": 7, "critical": 7}
    assert released(orders, hours_in_cell=10) == {"overdue": 7}


def test_an_order_waits_until_it_and_its_material_have_come():
    assert released([order("A", 1, day=6), order("B", 1, material_day=6), order("C", 1, material_day=5)]) == {"C": 7}


def test_an_order_larger_than_the_limit_goes_alone_and_gets_more_days():
    assert released([order("huge", 60, 10), order("small", 1)]) == {"huge": 9}


def test_a_large_order_is_passed_over_only_until_it_is_urgent():
    assert released([order("large", 20, 10), order("small", 1)], hours_in_cell=15) == {"small": 7}
    assert released([order("large", 20, 4), order("small", 1)], hours_in_cell=15) == {"large": 7}


def test_nothing_goes_into_a_cell_that_is_past_its_limit():
    assert released([order("huge", 60, 1)], hours_in_cell=27) == {}
