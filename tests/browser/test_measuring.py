"""A first article from the terminal to a phone in the measuring room, and back."""

import pytest
from axe_playwright_python.sync_playwright import Axe
from django.utils import timezone
from playwright.sync_api import expect

from shopfloor.demo.tombstone_cell import add_first_article, create_tombstone_cell
from shopfloor.runs.queue import request_plan
from tests.bookings.floor import do
from tests.browser.crew import Operator
from tests.browser.test_every_screen import AXE, SPILLS
from tests.conftest import staffed
from tests.shop import ZONE, at

pytestmark = pytest.mark.django_db(transaction=True)


@pytest.mark.long
def test_a_failed_article_is_decided_and_its_lot_started_only_after_a_question(users, clock, open_as, shot):
    clock.move_to(at("2027-01-11 14:00"))
    cell = staffed(create_tombstone_cell(ZONE, timezone.now()), users)
    order = add_first_article(cell)
    type(cell).objects.update(search_seconds=0.1)
    request_plan(cell, "First plan")
    terminal, phone, faults = open_as("operator", 1280, 800), open_as("operator", 390, 700), []
    Operator(terminal, cell, clock).wait_for_the_plan()

    def check(page, name):
        faults.extend((name, one["id"]) for one in Axe().run(page, options=AXE).response["violations"])
        faults.extend((name, text) for text in page.evaluate(SPILLS))
        shot(page, f"article-{name}")

    terminal.goto("/cells/TOMB/terminal/")
    expect(terminal.locator(".article")).to_contain_text("Waiting for inspection")
    check(terminal, "now")
    terminal.goto("/cells/TOMB/terminal/night/")
    check(terminal, "night")

    do(cell, "work", kind="end_load", load=cell.loads.filter(state="running").first().pk)
    terminal.goto("/cells/TOMB/terminal/pallets/")
    terminal.locator("#pallet-8").get_by_role("button", name="Started").click()
    expect(terminal.locator("#dialog")).to_contain_text("has not passed yet")
    check(terminal, "question")
    terminal.wait_for_timeout(1000)  # A button that has only just come up takes no tap.
    terminal.get_by_role("button", name="Yes, book it").click()
    expect(terminal.locator("#pallet-8")).to_contain_text("unverified")
    check(terminal, "pallets")

    phone.goto("/cells/TOMB/first-articles/")
    phone.get_by_label("Note").fill("Bore <b>0.03</b> over")
    phone.get_by_label("Note").press("Enter")
    check(phone, "phone")
    phone.get_by_role("button", name="Fail").click()
    expect(phone.locator(".verdicts")).to_contain_text("Bore <b>0.03</b> over")
    check(phone, "phone-failed")

    terminal.goto("/cells/TOMB/terminal/")
    terminal.get_by_role("button", name="Decide").click()
    terminal.get_by_label("Part 9", exact=True).uncheck()
    check(terminal, "decide")
    terminal.wait_for_timeout(1000)
    terminal.locator("#dialog").get_by_role("button", name="Good").click()
    expect(terminal.locator(".card.article")).to_contain_text("part 9")
    order.refresh_from_db()
    assert (order.held_parts, faults) == ([9], [])
