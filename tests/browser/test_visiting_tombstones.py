"""A tombstone's card in a browser."""

import pytest
from playwright.sync_api import expect

from shopfloor.runs.queue import request_plan
from tests.bookings.floor import states
from tests.bookings.tombstone import valves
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
