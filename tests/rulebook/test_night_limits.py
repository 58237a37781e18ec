"""The limit that is named for a night is the real one, and its remedy gains what it promises."""

from dataclasses import replace

import pytest

from benchmarks.night_limits import remedied
from planning.rulebook.model.problem import (
    FirstArticle,
    KeyedList,
    KeyedLoad,
    LoadKey,
    LoadState,
    OpenLoad,
    Span,
    TaskMinutes,
    Tool,
)
from planning.rulebook.night_limits.account import night_account
from planning.rulebook.night_limits.further_work import Offer, Supply
from shopfloor.engine import Stop, solve
from tests.engine.builders import DAY, at, operation, order, problem, shifts, tools

QUICK = TaskMinutes(2, 1, 1, 1, 1)
EVENING, MORNING = 480, 960


def last_hour(*orders, **fields):
    """Before a night of eight hours, with a machine that is busy until then."""
    plenty = {"fixtures": {"F": 8, "G": 8}, "pallet_places": 16, "task_minutes": QUICK, "magazine_slots": 8}
    return problem(*orders, **plenty | {"start": at(EVENING - 60), "machine_free_at": at(EVENING)} | fields)


def planned(cell):
    return solve(cell, stop=Stop(iterations=1500), threads=1)


def account_of(cell, on_list=(), places=9):
    return night_account(cell, planned(cell), cell.start, lambda: Supply([Offer(one) for one in on_list], places))


def lot(name="A", quantity=8, **fields):
    return order(name, operation(**{"setups": 8} | fields), quantity=quantity)


CELLS = {
    "fixtures": last_hour(lot(), fixtures={"F": 3, "G": 2}),
    "places": last_hour(lot(), pallet_places=3),
    "setups": last_hour(lot(setups=2)),
    "tool_life": last_hour(lot(tool_minutes={"a": 20}), tools=tools(Tool("a", life_minutes=40))),
    "magazine": last_hour(lot("A", 3, tools="ab"), lot("B", 3, tools="cd"), magazine_slots=2),
    "operators": last_hour(lot(), task_minutes=TaskMinutes(20, 5)),
    "watching": last_hour(lot(quantity=3, unattended=False)),
    "work": last_hour(lot(quantity=2)),
}


@pytest.mark.parametrize("limit", CELLS)
def test_the_remedy_gains_what_it_promises(limit):
    cell, on_list = CELLS[limit], [lot("N", 50, fixture="G", setups=3)] if limit == "work" else []
    account = account_of(cell, on_list)
    [finding] = account.limits
    after = account_of(remedied(cell, finding, account.start, on_list))
    assert finding.limit == limit
    assert 1 <= finding.gain_hours == pytest.approx(after.planned_hours - account.planned_hours, abs=0.1)


def test_a_full_night_has_no_limit_and_asks_for_no_orders():
    cell = last_hour(lot())
    account = night_account(cell, planned(cell), cell.start, lambda: pytest.fail("The list was read"))
    assert (account.is_full, account.planned_hours, account.available_hours) == (True, 8, 8)


def test_a_machine_that_is_down_has_fewer_hours_and_one_that_is_off_no_night():
    down = last_hour(lot(quantity=2), downtime=(Span(at(EVENING + 300), at(MORNING)),))
    assert account_of(down).available_hours == 5
    assert account_of(last_hour(lot(), shifts=shifts(pattern=[("day", 0, EVENING, 1)]))) is None


def test_parts_that_need_an_earlier_operation_are_not_counted_for_the_night():
    two_steps = order("N", operation("1", 30, setups=2), operation("2", 90, fixture="G", setups=2), quantity=20)
    [finding] = account_of(last_hour(lot(quantity=1)), [two_steps]).limits
    assert finding.remedy == "Release 2 of N: +1.0 h"
    [finding] = account_of(last_hour(replace(two_steps, quantity=2))).limits
    assert finding.why.startswith("The released work that is left needs an earlier operation first.")


def test_two_operations_on_one_tombstone_need_parts_for_both():
    steps = operation("1", 30, setups=2, parts_per_load=4), operation("2", 30, fixture="G", setups=2, parts_per_load=4)
    tombstones = {"fixtures": {"F": 2, "G": 2}, "pallets": {"F": (1, 2), "G": (1, 2)}}
    cell = last_hour(start=at(EVENING - 80), machine_free_at=at(EVENING - 80), **tombstones)
    on_list = [order("N", *steps, quantity=100)]
    account = account_of(cell, on_list)
    after = account_of(remedied(cell, account.limits[0], account.start, on_list))
    assert (account.limits[0].remedy, account.empty_pallets) == ("Release 16 of N: +1.7 h", 2)
    assert (after.planned_hours, after.empty_pallets, after.empty_faces) == (pytest.approx(1.7, abs=0.1), 0, 0)


def test_a_release_must_first_feed_a_machine_that_stands_by_day():
    cell = last_hour(start=at(EVENING - 300), machine_free_at=at(EVENING - 300))
    assert account_of(cell, [lot("N", 4)]).limits[0].why.endswith("No ready order on the list would help.")
    account = account_of(cell, on_list := [lot("N", 50, setups=3)])
    after = account_of(remedied(cell, account.limits[0], account.start, on_list))
    assert account.limits[0].gain_hours == pytest.approx(after.planned_hours, abs=0.1)


def test_a_lot_without_a_verdict_is_named_and_is_no_remedy():
    waiting = tuple(OpenLoad("1", (part,)) for part in range(2, 6))
    measured = (FirstArticle("1", (1,), at(EVENING + 30)),)
    cell = last_hour(replace(lot(quantity=5, inspect_minutes=90), loads=waiting, first_articles=measured))
    [finding] = account_of(cell, [lot("N", fixture="G", inspect_minutes=90)]).limits
    assert (finding.limit, finding.gain_hours) == ("first_article", 4)


def test_a_list_that_is_handed_over_is_named_where_it_keeps_work_out():
    keyed = KeyedList(at(EVENING), at(MORNING), (KeyedLoad(LoadKey("A", "1", 1), 1, unit=1),))
    [finding] = account_of(last_hour(lot(quantity=3), keyed=keyed)).limits
    assert finding.why.startswith("The pallet list is handed over")
    [finding] = account_of(last_hour(lot(quantity=1), keyed=keyed), [lot("N")]).limits
    assert finding.why.endswith("take it back for any gain.")


def test_a_plan_that_is_followed_tells_of_each_night_in_turn():
    cell = last_hour(lot(quantity=30, setups=2))
    plan, midnight = planned(cell), at(EVENING + 120)
    assert night_account(cell, plan, midnight).start == at(DAY + EVENING)
    under_way = night_account(cell, plan, midnight, under_way=True)
    assert (under_way.start, under_way.limits[0].limit, under_way.limits[0].remedy) == (at(EVENING), "setups", "")


def test_a_pallet_that_a_broken_tool_holds_is_named_first():
    stuck = replace(lot("A", 1, tools="a"), loads=(OpenLoad("1", (1,), LoadState.CLAMPED),))
    cell = last_hour(stuck, lot("B", 2, tools="b"), tools=tools(Tool("a", out_of_service=True)))
    plan = solve(cell, stop=Stop(iterations=500), threads=1, partial=True)
    first = night_account(cell, plan, cell.start).limits[0]
    assert (first.limit, first.why) == ("unplanned", "Order A cannot be planned: tool a is out of service.")


def test_a_loaded_pallet_that_a_list_leaves_out_is_not_empty_and_is_the_remedy():
    keyed = KeyedList(at(EVENING), at(MORNING), (KeyedLoad(LoadKey("A", "1", 1), 1, unit=1),))
    loaded = replace(lot("B", 1, fixture="G"), loads=(OpenLoad("1", (1,), LoadState.CLAMPED),))
    account = account_of(last_hour(lot(quantity=1), loaded, keyed=keyed), [lot("N")])
    assert (account.empty_pallets, [one.load for one in account.limits]) == (14, [LoadKey("B", "1", 1)])
