"""A tombstone's card in a browser."""

import pytest
from playwright.sync_api import expect

from shopfloor.runs.queue import request_plan
from tests.bookings.floor import do, states
from tests.bookings.tombstone import clamp_all, on, three_loads, valves
from tests.browser.crew import SMALLEST_TARGET, Operator
from tests.shop import at

pytestmark = pytest.mark.django_db(transaction=True)


def test_a_visit_with_a_face_partly_filled_takes_one_tap_and_one_undo(cell, clock, open_as, shot):
    firsts, seconds = valves(cell)
    request_plan(cell, "First plan", "due-date")
    operator = Operator(open_as("operator", 1280, 800), cell, clock)
    operator.look_at(at("2027-01-11 08:00"))
    page = operator.page
    expect(page.locator("#task")).to_contain_text("Move 4 × I-V from A to B")
    assert page.evaluate(SMALLEST_TARGET) >= 48

    page.get_by_label("Parts clamped on face A").select_option("Only 3")
    operator.stay_until(at("2027-01-11 08:20"))
    expect(page.get_by_label("Parts clamped on face A")).to_have_value("3")
    shot(page, "terminal-visit")
    operator.book("Reloaded, and started", "#task")

    assert states([firsts[2], seconds[1]]) == ["running"] * 2
    assert len(cell.loads.get(pk=firsts[2].pk).parts) == 3
    expect(page.locator("#machine")).to_contain_text("Cutting pallet 1: 7 × I-V")
    operator.wait_for_the_plan()
    operator.book("Undo")
    assert states([firsts[1], seconds[0], firsts[2]]) == ["machined", "machined", "waiting"]
    operator.wait_for_the_plan()


def test_a_refusal_goes_once_its_button_has_booked_under_a_new_plan(tombstones, clock, open_as):
    clamp_all(three_loads(tombstones))
    request_plan(tombstones, "Test", "due-date")
    operator = Operator(open_as("operator", 1280, 800), tombstones, clock)
    operator.look_at(at("2027-01-11 08:00"))
    page = operator.page
    page.route("**/book/task/", lambda route: route.fulfill(status=409, body="The plan has changed."), times=1)
    page.locator("#card-done").click()
    expect(page.locator("#failures")).to_contain_text("Not booked")

    request_plan(tombstones, "Test", "due-date")
    operator.look_at(at("2027-01-11 08:01"))
    expect(page.locator("#failures")).to_contain_text("Not booked")
    operator.book("Started", "#task")

    expect(page.locator("#failures li")).to_have_count(0)
    operator.wait_for_the_plan()


def test_a_machine_that_is_down_asks_about_the_faces_of_its_trip(tombstones, clock, open_as):
    clamp_all(loads := three_loads(tombstones))
    on(loads[0], "start_load")
    clock.move_to(at("2027-01-11 08:45"))
    do(tombstones, "machine-down", minutes=10)
    operator = Operator(open_as("operator", 1280, 800), tombstones, clock)
    operator.look_at(at("2027-01-11 08:46"))
    page = operator.page
    page.get_by_role("button", name="Say for each face").click()
    for face, label in zip("ABC", ("Made", "Resume", "Not begun"), strict=True):
        page.get_by_role("radiogroup", name=f"Face {face}").get_by_label(label).check()
    assert page.locator("#dialog .chips label").first.bounding_box()["height"] >= 48
    operator.book("That is how they stand", "#dialog")
    operator.wait_for_the_plan()
    assert states(loads) == ["machined", "clamped", "clamped"]
