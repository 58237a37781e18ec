from concurrent.futures import ThreadPoolExecutor
from datetime import date, time
from threading import Barrier
from time import sleep

import pytest
from django.db import connection

from planning.models import Cell
from planning.release import releasing
from planning.release.loads import hand_to_cell
from planning.rulebook.saying import Refused
from shopfloor.runs.snapshot import snapshot
from tests.release.morning import API, SCREEN, X1, X2, X, in_cell, order_of
from tests.shop import at, make_order, operation, plan_now

RELEASE = f"{API}release/"


def test_a_release_is_recorded_published_and_planned(cell, api):
    order = order_of(cell, "001/2", 3)
    assert api.post(RELEASE, {"orders": ["001/2", "001/2"]}).json()["released_hours"] == 3
    action = cell.actions.get()
    assert (action.who, action.at, action.order) == ("mapics", at("2027-01-11 08:00"), "001/2")
    assert (cell.events.get().kind, order.loads.count(), cell.plan_runs.count()) == ("released", 3, 1)


@pytest.mark.parametrize(
    ("limits", "reason"),
    [({"workload_limit_hours": 5}, "6.0 h of work against a limit of 5 h"), ({"floor_places": 1}, "2 orders on 1")],
)
def test_going_past_a_limit_needs_confirming(cell, api, limits, reason):
    Cell.objects.update(**limits)
    order_of(cell, "1", 3)
    order_of(cell, "2", 3)
    refusal = api.post(RELEASE, {"orders": ["1", "2"]})
    assert (refusal.status_code, refusal.json()["code"], in_cell(cell)) == (409, "past_limit", {})
    assert reason in refusal.json()["detail"]
    assert api.post(RELEASE, {"orders": ["1", "2"], "past_limit": True}).status_code == 200
    assert reason in cell.actions.first().text


def test_an_order_larger_than_the_limit_is_pointed_out(cell, api, signed_in):
    order_of(cell, "huge", 41)
    assert api.get(f"{RELEASE}?release=rule").json()["passed_over"] == ["huge"]
    assert "Over the limit alone" in signed_in("planner").get(f"{SCREEN}?show=passed-over").text


@pytest.mark.parametrize(
    ("fields", "reason"),
    [
        ({"number": "other"}, "does not exist"),
        ({"number": "2", "held": True}, "On hold"),
        ({"number": "2", "cell_due": X}, "in the cell already"),
        ({"number": "2", "status": "subcontracted"}, "is subcontracted"),
    ],
)
def test_one_bad_order_stops_the_whole_release(cell, api, fields, reason):
    order_of(cell, "1", 1)
    order_of(cell, hours=1, **fields)
    refusal = api.post(RELEASE, {"orders": ["1", "2"], "past_limit": True})
    assert refusal.status_code == 409
    assert reason in refusal.json()["detail"]
    assert "1" not in in_cell(cell)


@pytest.mark.parametrize("body", [[], {}, {"orders": "1"}, {"orders": [None]}, {"orders": ["\0"]}, {"orders": [[]]}])
def test_a_malformed_request_is_refused(cell, api, body):
    assert api.post(RELEASE, body).status_code == 400


def test_due_days_can_be_set_for_all_for_one_and_for_an_order_in_the_cell(cell, api):
    order_of(cell, "1", 1)
    order_of(cell, "2", 1)
    order_of(cell, "old", 1, X)
    due_days = [{"order": "2", "due": X}, {"order": "old", "due": X2}]
    api.post(RELEASE, {"orders": [1, 2], "due": X1, "due_days": due_days})
    assert in_cell(cell) == {"1": X1, "2": X, "old": X2}


@pytest.mark.parametrize("day", ["2027-01-08", "2027-01-16", "0001-01-01", "9999-12-31"])
def test_a_due_day_is_a_working_day_still_to_come(cell, api, day):
    order_of(cell, "1", 1)
    assert api.post(RELEASE, {"orders": ["1"], "due": day}).json()["code"] == "bad_due_day"


@pytest.mark.parametrize(
    ("now", "holiday", "due"),
    [
        ("2027-01-15 08:00", None, date(2027, 1, 19)),
        ("2027-01-15 08:00", date(2027, 1, 18), date(2027, 1, 20)),
        ("2027-01-11 08:00", X1, date(2027, 1, 14)),
        ("2027-01-16 10:00", None, date(2027, 1, 20)),
    ],
)
def test_x_plus_2_counts_working_days(cell, api, clock, now, holiday, due):
    clock.move_to(at(now))
    if holiday:
        cell.holidays.create(day=holiday)
    order_of(cell, "1", 1)
    api.post(RELEASE, {"orders": ["1"]})
    assert in_cell(cell) == {"1": due}


def test_an_order_released_for_a_short_friday_is_due_when_its_operator_leaves(cell, api, clock):
    cell.shift_patterns.filter(weekday=4, name="second").update(end=time(17))
    clock.move_to(at("2027-01-13 08:00"))
    order_of(cell, "1", 1)
    api.post(RELEASE, {"orders": ["1"]})
    assert snapshot(cell, at("2027-01-13 08:00")).orders[0].due == at("2027-01-15 17:00")


@pytest.mark.parametrize(("saturday", "ends"), [("2027-03-27", "05:10"), ("2027-10-30", "03:10")])
def test_a_load_keeps_its_true_length_while_the_clocks_change(cell, api, clock, saturday, ends):
    cell.shift_patterns.create(weekday=5, name="second", start=time(14), end=time(22))
    cell.shift_patterns.create(weekday=5, name="night", start=time(22), end=time(6), operators=0)
    clock.move_to(at(f"{saturday} 21:00"))
    make_order(cell, "1", operations=[operation(minutes=420)])
    api.post(RELEASE, {"orders": ["1"]})
    (load,) = plan_now(cell, "due-date").plan.loads
    assert (load.start, f"{load.end.astimezone(cell.zone):%H:%M}") == (at(f"{saturday} 21:10"), ends)


def test_a_calendar_with_no_shifts_names_the_cause(cell, api, signed_in):
    cell.shift_patterns.all().delete()
    order_of(cell, "1", 1)
    for answer in (api.get(RELEASE), api.post(RELEASE, {"orders": ["1"]}), signed_in("planner").get(SCREEN)):
        assert answer.status_code == 409
        assert "no weekly shift" in answer.text


@pytest.mark.parametrize(("numbers", "refusal"), [(["1", "2"], "past_limit"), (["1", "1"], "already_released")])
def test_two_planners_at_the_same_moment_keep_the_limit(transactional_db, cell, monkeypatch, numbers, refusal):
    """Runs on PostgreSQL's row lock or on SQLite's write lock, whichever the suite uses."""
    order_of(cell, "1", 25)
    order_of(cell, "2", 25)
    together = Barrier(2)

    def slowly(*arguments):
        # Without a lock, both would be past the check of the limit by now.
        sleep(0.3)
        hand_to_cell(*arguments)

    def planner(number):
        try:
            own = Cell.objects.get()
            together.wait(10)
            releasing.release(own, "planner", releasing.Choice({number: None}))
        except Refused as refused:
            return refused.code
        finally:
            connection.close()
        return "released"

    monkeypatch.setattr(releasing, "hand_to_cell", slowly)
    monkeypatch.setattr("shopfloor.runs.queue.wake_worker", lambda run: None)
    with ThreadPoolExecutor(2) as threads:
        assert set(threads.map(planner, numbers)) == {"released", refusal}
    assert (len(in_cell(cell)), cell.loads.count()) == (1, 25)
