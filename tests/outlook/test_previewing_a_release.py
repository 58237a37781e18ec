import pytest

from shopfloor.office.outlook import preview
from tests.release.morning import API, SCREEN, X1, X, in_cell, offer_on, order_of, press
from tests.shop import at, make_order, make_released, operation, plan_now

PREVIEW = f"{API}release-preview/"


def long_load(cell, number, hours, **fields):
    return make_released(cell, number, 1, [operation(minutes=60 * hours)], X, **fields)


@pytest.fixture
def rush(cell):
    """Either order can be done today, but not both."""
    long_load(cell, "old", 8)
    return make_order(cell, "rush", 1, [operation(minutes=480, fixture="B")], X, priority=5, entered_by_hand=True)


def test_it_tells_the_night_and_the_tools_and_stores_nothing(cell, api, clock):
    clock.move_to(at("2027-01-11 21:00"))
    make_order(cell, "1", 1, [operation(minutes=300, tools=["T1", "T5"])])
    answer = api.post(PREVIEW, {"orders": ["1"]}).json()
    assert (answer["late"], answer["tools"], answer["insertions"]) == ([], ["T5"], 1)
    assert answer["night_hours"] == pytest.approx(4 + 20 / 60, abs=0.01)
    assert (cell.loads.count(), cell.plan_runs.count(), cell.actions.count()) == (0, 0, 0)


def test_it_names_the_order_that_a_rush_order_makes_late_with_a_new_due_day(api, rush):
    (late,) = api.post(PREVIEW, {"orders": ["rush"]}).json()["late"]
    assert (late["order"], late["cause"], late["new_due"]) == ("old", "pushed", "2027-01-12")
    with_new_day = {"orders": ["rush"], "due_days": [{"order": "old", "due": late["new_due"]}]}
    assert api.post(PREVIEW, with_new_day).json()["late"] == []


def test_one_click_releases_it_with_the_new_due_days(cell, rush, signed_in):
    planner = signed_in("planner")
    fragment = planner.get(f"{SCREEN}preview/")
    assert "Made late by this" in fragment.text
    press(planner, SCREEN, offer_on(fragment))
    assert in_cell(cell) == {"rush": X, "old": X1}
    assert plan_now(cell).plan.late == ()


def test_a_release_is_not_blamed_for_what_is_late_anyway(cell, api):
    long_load(cell, "old", 15)
    order_of(cell, "new", 1)
    late = api.post(PREVIEW, {"orders": ["new"], "due": X}).json()["late"]
    assert ("old", "already") in [(one["order"], one["cause"]) for one in late]


def test_with_nothing_ticked_it_offers_due_days_that_the_plan_in_force_meets(cell, signed_in):
    long_load(cell, "old", 15)
    plan_now(cell, "due-date")
    planner = signed_in("planner")
    press(planner, SCREEN, offer_on(planner.get(f"{SCREEN}preview/")))
    assert in_cell(cell) == {"old": X1}
    assert "Will be late" not in planner.get(f"{SCREEN}preview/").text


def test_it_lists_released_work_that_cannot_be_planned(cell, api):
    order_of(cell, "held", 1, X, held=True)
    order_of(cell, "new", 1)
    (unplanned,) = api.post(PREVIEW, {"orders": ["new"]}).json()["unplanned"]
    assert (unplanned["order"], unplanned["reason"]) == ("held", "On hold")


def test_far_too_much_work_is_refused_at_once(cell, api):
    make_order(cell, "1", 1000, [operation(), operation("20")])
    assert "2000 loads" in api.post(PREVIEW, {"orders": ["1"]}).json()["detail"]


def test_the_screen_asks_again_while_another_preview_is_under_way(rush, signed_in, monkeypatch):
    monkeypatch.setattr(preview, "TURN_SECONDS", 0)
    with preview.SEARCHING:
        assert f'hx-get="{SCREEN}preview/"' in signed_in("planner").get(f"{SCREEN}preview/").text
