"""The worked example's second shift, night and morning at the terminal, at 1280×800."""

import re

import pytest
from django.utils import timezone
from playwright.sync_api import expect

from shopfloor.bookings.routine.scans import operation_code
from shopfloor.runs.queue import request_plan
from tests.bookings.floor import magazine, step
from tests.browser.crew import SMALLEST_TARGET, Operator
from tests.shop import at

pytestmark = pytest.mark.django_db(transaction=True)
TERMINAL = "/cells/EXAMPLE/terminal/"


@pytest.fixture
def operator(example, clock, open_as):
    request_plan(example, "First plan")
    at_work = Operator(open_as("operator", 1280, 800), example, clock)
    at_work.wait_for_the_plan()
    yield at_work
    at_work.wait_for_the_plan()


@pytest.mark.long
def test_an_operator_works_the_second_shift_the_night_and_the_morning(example, operator, shot):
    page = operator.page

    operator.work_until("2027-01-11 15:05")
    shot(page, "terminal-now")
    operator.tap("Machine down")
    operator.book("30 min")
    expect(page.locator("#machine")).to_contain_text("Until about 15:35")
    expect(page.locator("#news")).to_contain_text("New plan at 15:05")
    operator.tap("What changed")
    expect(page.locator("#dialog")).to_contain_text("Machine down until 15:35")
    shot(page, "terminal-what-changed")
    operator.look_at(at("2027-01-11 15:25"))
    shot(page, "terminal-down")
    operator.book("Machine is up again")

    operator.work_until("2027-01-11 17:00")
    operator.tap("Scrap")
    lost = re.search(r"(\d+) · op \d+ · part (\d+)", page.locator("#dialog li").first.inner_text())
    page.get_by_label("Out of tolerance").check()
    shot(page, "terminal-scrap")
    operator.book("Scrap", "#dialog")

    operator.look_at(timezone.now(), "night/")
    expect(page.locator("#board")).to_contain_text("to do")
    shot(page, "terminal-night-to-do")
    operator.work_until("2027-01-11 22:00:01")  # A tool change takes no time here, so one may fall at 22:00.
    operator.look_at(timezone.now(), "night/")
    expect(page.locator("#board")).to_contain_text("Everything is ready")
    operator.tap("Leave a note")
    page.get_by_label("Note", exact=True).fill("Coolant is low")
    operator.book("Leave it")

    operator.look_at(at("2027-01-12 06:00"))
    expect(page.locator("#board")).to_contain_text("Coolant is low")
    shot(page, "terminal-morning")
    operator.book("I have read it")
    made = re.findall(r"Pallet (\d+): .* made at", page.locator("#task").inner_text())
    operator.book("All as listed")
    night_ends = example.bookings.filter(kind="end_load", within__kind="confirm_night").reverse()
    assert made == [str(end.pallet) for end in night_ends] != []
    operator.work_until("2027-01-12 08:00")

    assert magazine(example) == operator.pockets
    done = example.loads.filter(state="done")
    assert sorted(operator.unclamped) == sorted((x.order.number, x.operation.code, str(x.part)) for x in done)
    for order in example.orders.all():
        last = order.operations.last().code
        good = {part for number, code, part in operator.unclamped if (number, code) == (order.number, last)}
        scrap = {lost[2]} if order.number == lost[1] else set()
        assert (order.good, order.scrapped) == (len(good - scrap), len(scrap))
        assert (order.status == "finished") == (len(good | scrap) == order.quantity)
    assert example.bookings.get(kind="scrap").reason == "Out of tolerance"


def test_a_second_terminal_follows_without_losing_its_dialog_or_a_half_typed_scan(example, operator, open_as):
    one, other = operator.page, open_as("operator", 1280, 800)
    one.goto(TERMINAL)
    other.goto(TERMINAL)
    clamp = step(example, "clamp").load
    other.keyboard.type("TRV")
    other.get_by_role("button", name="Tool broken").click()

    one.get_by_role("button", name="Fixture out").click()
    expect(one.get_by_role("dialog")).to_be_visible()
    one.keyboard.type(operation_code(clamp.operation) + "\n")

    expect(one.locator("#last")).to_contain_text(f"Clamped {clamp.name}")
    expect(other.locator("#last")).to_contain_text(f"Clamped {clamp.name}")
    expect(other.get_by_role("dialog")).to_be_visible()
    expect(other.locator("#scan")).to_have_value("TRV")
    assert [booking.kind for booking in example.bookings.all()] == ["clamp"]

    one.get_by_role("button", name="Undo").dblclick()
    expect(one.locator("#last")).to_contain_text("Nothing is booked yet")


def test_a_choice_shows_its_consequence_first_and_every_target_fits_a_glove(example, operator, shot):
    page = operator.page
    for screen in ("", "night/", "pallets/", "magazine/", "orders/", "log/", "sequence/step-by-step/", "sequence/"):
        page.goto(TERMINAL + screen)
        assert page.evaluate(SMALLEST_TARGET) >= 48, screen

    operator.tap("More")
    operator.tap("Tool not at hand")
    expect(page.get_by_role("row", name="Tools to insert")).to_be_visible()
    assert page.evaluate(SMALLEST_TARGET) >= 48
    assert not example.bookings.exists()
    shot(page, "terminal-consequence")
    operator.book("Accept this")

    expect(page.locator("#board")).to_contain_text("refused: Tool not at hand")
    assert example.loads.get(not_before=at("2027-01-11 22:00")).reason == "Tool not at hand"
