import pytest

from planning.rulebook.model.problem import Tool
from shopfloor.office.what_if.pages import IntervalChart
from shopfloor.simulation.comparison import Estimate, compare, sentence
from shopfloor.simulation.permanence import advise
from tests.simulation.cells import outcome


def compared(*hours, **changed):
    return compare([(outcome(spindle_hours=a), outcome(spindle_hours=b, **changed)) for a, b in hours], days=10)


def test_the_interval_is_students():
    estimate = Estimate.of([1, 2, 3, 4, 5])
    assert (estimate.mean, estimate.low, estimate.high) == pytest.approx((3, 1.037, 4.963), abs=0.005)


def test_pairing_shows_a_gain_that_luck_would_hide():
    measures = compared((150, 160), (200, 211), (180, 189), late_orders=2)
    hours = measures["spindle_hours"]
    assert hours.changed.low < hours.today.high
    assert (hours.verdict, measures["late_percent"].verdict) == ("better", "worse")
    assert sentence("a robot", measures) == (
        "With a robot, the cell cuts 1.0 hours a day more (likely 0.8 to 1.2), "
        "and the share of late orders rises from 0% to 10%."
    )


def test_a_loss_is_called_one():
    assert "cuts 1.0 hours a day less (likely 0.8 to 1.2)" in sentence(
        "x", compared((160, 150), (211, 200), (189, 180))
    )


def test_noise_is_not_called_a_gain():
    measures = compared((150, 170), (200, 195), (180, 181))
    assert measures["spindle_hours"].verdict == "no clear difference"
    assert "neither clearly more nor clearly less" in sentence("a robot", measures)


def test_every_mark_lies_inside_its_chart():
    for comparison in compared((150, 10), (0, 400)).values():
        chart = IntervalChart(comparison)
        assert all(chart.left <= mark.low <= mark.x <= mark.high <= chart.right for mark in chart.marks)


def test_tools_inserted_often_take_the_slots_of_permanent_ones_used_seldom():
    standing = [Tool(name, permanent=True) for name in ("daily", "seldom", "rare", "never")]
    tools = [*standing, Tool("busy"), Tool("pair", copies=2), Tool("quiet")]
    run = outcome(insertions={"busy": 8, "pair": 9, "quiet": 2}, days_used={"daily": 20, "seldom": 3, "rare": 1})
    advice = advise(tools, [run, run], days=20)
    swaps = [(swap.make.tool, [use.tool for use in swap.release], swap.saving) for swap in advice.swaps]
    assert swaps == [("busy", ["never"], 8), ("pair", ["rare", "seldom"], 5)]


def test_a_tool_gets_no_more_slots_than_are_given_up():
    advice = advise([Tool("idle", permanent=True), Tool("wide", slots=3)], [outcome(insertions={"wide": 15})], 20)
    assert (advice.swaps, advice.unused) == ((), ("idle",))


@pytest.mark.parametrize(
    ("spindle", "night", "staffed", "verdict"),
    [
        (10, 10, False, "better"),
        (0, 10, False, "better"),
        (-10, -10, False, "worse"),
        (0, -10, False, "neither better nor worse"),
        (10, -10, False, "neither better nor worse"),
        (-10, 10, False, "neither better nor worse"),
        (-10, -10, True, "neither better nor worse"),
        (-10, 0, False, "no clear difference"),
    ],
)
def test_unattended_hours_count_by_what_they_add_to_the_spindle_hours(spindle, night, staffed, verdict):
    pair = outcome(spindle_hours=150, night_hours=40), outcome(spindle_hours=150 + spindle, night_hours=40 + night)
    assert compare([pair, pair], 10, staffed)["night_hours"].verdict == verdict


def test_a_difference_that_rounds_to_nothing_is_no_gain():
    measures = compared((150, 150.1), (200, 200.1))
    assert measures["spindle_hours"].verdict == "no clear difference"
    assert "neither clearly more nor clearly less" in sentence("a robot", measures)
