"""Every page, export and resource gives an order the one date of the stored forecast."""

import csv
import io
import re
from datetime import date

import pytest

from shopfloor.forecast.renewing import renew
from tests.release.morning import API, SCREEN, X2, order_of
from tests.shop import at, make_order, operation, plan_now

PLAN = "/cells/C1/plan/"


def table(response):
    return {row["order"]: row for row in csv.DictReader(io.StringIO(response.content.decode("utf-8-sig")))}


def words(response):
    return " ".join(re.sub("<[^>]+>", " ", response.text).split())


@pytest.fixture
def lot(cell, api):
    """Two hours of it are in the cell, and its other 198 cannot be cut by Friday."""
    order = order_of(cell, "lot", 200, due=date(2027, 1, 15))
    api.post(f"{API}release/", {"orders": ["lot"], "parts": [{"order": "lot", "quantity": 2}]})
    plan_now(cell)
    return order


def test_a_lot_released_in_part_is_late_everywhere_while_its_rest_is(cell, lot, api, signed_in):
    planner = signed_in("planner")
    assert ">On time<" not in planner.get(PLAN).text
    day = renew(cell).forecast.orders["lot"].day
    shown, lines = api.get(f"{API}orders/lot/").json(), api.get(f"{API}daily-list/?show=late").json()["results"]
    assert (shown["expected"], shown["late_for_erp"]) == (day.isoformat(), True)
    assert shown["expected_reason_said"]["code"].startswith("forecast.")
    assert shown["forecast_at"] == "2027-01-11T08:00:00+01:00"
    assert [line["expected"] for line in lines] == [shown["expected"]] * 2
    assert api.get(f"{API}release/?release=rule").json()["late_for_erp"] == ["lot"]

    plan = words(planner.get(PLAN))
    assert ("Late for ERP" in plan, "On time" in plan.replace("On time or late", "")) == (True, False)
    assert f"The whole lot is expected on {day:%a} {day.day} {day:%b}" in plan
    late = f"{shown['expected_days_late']} days late"
    for page in (SCREEN, f"{SCREEN}orders/"):
        assert f"{day.day} {day:%b} {late}" in words(planner.get(page))
        assert shown["expected_reason"] in words(planner.get(page))
        assert table(planner.get(f"{page}?csv=1"))["lot"]["expected"] == shown["expected"]
    assert f"Expected, all 200 parts {day.day} {day:%b} 2027" in words(planner.get(f"{SCREEN}orders/{lot.pk}/"))


def test_the_preview_does_not_call_a_partly_ticked_lot_done(cell, lot, api):
    day = renew(cell).forecast.orders["lot"].day
    answer = api.post(f"{API}release-preview/", {"orders": ["lot"], "parts": [{"order": "lot", "quantity": 2}]}).json()
    (late,) = answer["late_for_erp"]
    assert (late["expected"], late["finish"][:10], late["part"]) == (day.isoformat(), day.isoformat(), True)
    assert late["planned_finish"] < "2027-01-12"


def test_the_preview_tells_of_an_order_that_only_this_release_would_make_late(cell, api):
    order_of(cell, "in the cell", 4, X2, due=X2)
    make_order(cell, "can wait", 20, [operation(minutes=240)], due=date(2027, 3, 1))
    renew(cell)
    assert not api.get(f"{API}orders/in the cell/").json()["late_for_erp"]
    cell.method = "due-date"
    cell.save()
    answer = api.post(f"{API}release-preview/", {"orders": ["can wait"], "due": "2027-01-11"}).json()
    assert [(late["order"], late["expected"]) for late in answer["late_for_erp"]] == [("in the cell", None)]


def test_an_order_without_a_date_says_why_and_one_that_has_ended_says_nothing(cell, api, signed_in):
    held, viewer = order_of(cell, "held", 2, held=True), signed_in("viewer")
    order_of(cell, "moved", 2, status="moved")
    renew(cell)
    order_of(cell, "new", 2)
    shown = {one["order"]: one for one in api.get(f"{API}orders/").json()["results"]}
    assert {key: (one["expected"], one["expected_reason"]) for key, one in shown.items()} == {
        "held": (None, "On hold"),
        "moved": (None, ""),
        "new": (None, "Its date is being worked out"),
    }
    assert shown["held"]["expected_if_ready"] > "2027-01-11"
    assert "Its date cannot be known. On hold. If it is ready" in words(viewer.get(f"{SCREEN}orders/{held.pk}/"))
    assert {"Not known", "Being worked out"} <= set(re.findall("<small[^>]*>([^<]+)", viewer.get(SCREEN).text))


def test_an_order_can_be_sent_back_after_the_forecast_has_changed(cell, api):
    order_of(cell, "1", 200, due=X2)
    read = api.get(f"{API}orders/1/").json()
    renew(cell)
    assert api.patch(f"{API}orders/1/", read | {"note": "Call first"}).json()["note"] == "Call first"


def test_the_export_of_the_erps_list_has_the_date_and_imports_again_unchanged(cell, api, signed_in):
    order_of(cell, "1", 2)
    day = renew(cell).forecast.orders["1"].day
    exported = signed_in("planner").get("/cells/C1/exports/orders.csv")
    assert table(exported)["1"]["expected"] == day.isoformat()
    before = list(cell.orders.values())
    assert api.generic("POST", f"{API}imports/orders/", exported.content).status_code in (200, 201)
    assert list(cell.orders.values()) == before


def test_an_open_page_is_told_once_of_a_newer_forecast(cell, clock, signed_in):
    order_of(cell, "1", 2)
    viewer = signed_in("viewer")

    def poll(page):
        return viewer.get(re.search(r'id="forecast-age"[^>]*hx-get="([^"]+)"', page.text)[1])

    unchanged = poll(viewer.get(SCREEN))
    clock.move_to(at("2027-01-11 08:01"))
    renew(cell)
    renewed = poll(unchanged)
    told = ["forecast-renewed" in one.get("HX-Trigger", "") for one in (unchanged, renewed, poll(renewed))]
    assert told == [False, True, False]
