from dataclasses import replace
from statistics import fmean, stdev

import pytest

from shopfloor.simulation.chance import draw_fate
from shopfloor.simulation.changes import Change
from shopfloor.simulation.week import MINUTE, Calendar
from tests.simulation.cells import SMALL


def test_a_seed_gives_one_fate():
    assert draw_fate(SMALL, 30, 1) == draw_fate(SMALL, 30, 1) != draw_fate(SMALL, 30, 2)


def test_orders_meet_the_demand_and_some_go_wrong():
    fate = draw_fate(replace(SMALL, demand=15), 200, 0)
    assert sum(order.hours for order in (*fate.orders, *fate.rush_orders)) / 200 == pytest.approx(15, rel=0.02)
    assert fmean(order.material_day > order.day for order in fate.orders) == pytest.approx(0.1, abs=0.04)
    factors = [order.real[0].minutes / order.planned[0].minutes for order in fate.orders]
    assert (fmean(factors), stdev(factors)) == pytest.approx((1, 0.1), abs=0.02)
    assert 25 <= len(fate.rush_orders) <= 55
    assert 25 <= len(fate.breakdowns) <= 55


def test_more_demand_brings_the_same_orders_sooner():
    today, busier = draw_fate(SMALL, 20, 0), draw_fate(Change("demand", 30).applied_to(SMALL), 20, 0)
    assert len(busier.orders) > len(today.orders)
    for before, after in zip(today.orders, busier.orders, strict=False):
        assert (after.real, after.quantity) == (before.real, before.quantity)
        assert after.day <= before.day
    assert busier.breakdowns == today.breakdowns


def test_a_repair_waits_for_an_operator():
    calendar = Calendar(SMALL.week)
    breakdowns = draw_fate(SMALL, 100, 0).breakdowns
    assert any(not calendar.shifts(span.start, span.start + MINUTE)[0].operators for span in breakdowns)
    assert all(calendar.shifts(span.end - MINUTE, span.end)[0].operators for span in breakdowns)
