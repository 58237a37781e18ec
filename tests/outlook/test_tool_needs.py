from datetime import date

from django.utils import timezone

from tests.release.morning import API, X1
from tests.shop import make_released, operation, plan_now

PAGE = "/cells/C1/tool-room/"


def needs(api):
    return api.get(f"{API}tool-needs/").json()["results"]


def test_it_lists_what_the_plan_inserts_until_that_is_prepared(cell, api):
    make_released(cell, "1", 1, [operation(tools=["T1", "T3"]), operation("20", tools=["W"])], X1)
    run = plan_now(cell, "due-date")
    assert [(need["tool"], need["operation"], need["shift"]) for need in needs(api)] == [
        ("T3", "10", "first"),
        ("W", "20", "first"),
    ]
    run.tasks.filter(kind="prepare_tool", tool="T3").update(done_at=timezone.now())
    assert [need["tool"] for need in needs(api)] == ["W"]


def test_a_tool_that_comes_back_is_marked_to_keep_at_hand(cell, api):
    steps = [operation(tools=["W", "T3", "T4", "T5"]), operation("20", tools=["T1"])]
    make_released(cell, "1", 1, steps, X1)
    plan_now(cell, "due-date")
    assert [need["tool"] for need in needs(api) if need["from_magazine"]] == ["T1"]


def test_a_worn_tool_is_listed_for_refurbishing(cell, api):
    cell.tools.filter(code="T1").update(life_minutes=50)
    make_released(cell, "1", 2, [operation(tool_minutes={"T1": 30})], X1)
    plan_now(cell, "due-date")
    assert [(need["tool"], need["work"]) for need in needs(api)] == [("T1", "refurbish")]


def test_the_page_and_its_file_cover_the_shifts_chosen(cell, signed_in):
    steps = [operation(minutes=1500, tools=["T3", "T4", "T5", "T6", "T7", "T8"]), operation("20", tools=["W"])]
    make_released(cell, "1", 1, steps, date(2027, 1, 14))
    plan_now(cell, "due-date")
    viewer = signed_in("viewer")
    assert "Later shifts need 1 more" in viewer.get(f"{PAGE}?shifts=2").text
    assert [len(viewer.get(f"{PAGE}?shifts={span}&csv=1").text.splitlines()) for span in (2, "all")] == [7, 8]


def test_without_a_plan_it_says_what_to_do_first(cell, api, signed_in):
    assert "Release orders" in signed_in("viewer").get(PAGE).text
    assert needs(api) == []
