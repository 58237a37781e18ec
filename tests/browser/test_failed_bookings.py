"""A booking that failed never looks done."""

import json
import re
from contextlib import contextmanager

import pytest
from django.contrib.sessions.models import Session
from django.db import OperationalError
from playwright.sync_api import expect

from shopfloor.bookings.routine.scans import operation_code
from tests.bookings.floor import work
from tests.shop import make_released, operation, plan_now
from tests.terminal.station import moment, steps

pytestmark = pytest.mark.django_db(transaction=True)
TERMINAL = "/cells/C1/terminal/"


@pytest.fixture
def order(cell):
    made = make_released(cell, "A", operations=[operation("10"), operation("20")])
    plan_now(cell, "due-date")
    return made


@pytest.fixture
def page(order, open_as):
    opened = open_as("operator", 1280, 800)
    opened.goto(TERMINAL)
    return opened


def scan(page, order, position=0):
    page.keyboard.type(operation_code(order.operations.all()[position]) + "\n")


def after_a_poll(page):
    with page.expect_response(lambda reply: "seen=" in reply.url):
        page.evaluate("htmx.trigger(document.body, 'booked')")
    expect(page.locator("#board.htmx-request")).to_have_count(0)


def booked(cell):
    return [booking.kind for booking in cell.bookings.all()]


@contextmanager
def lock_time_out(page, cell):
    def time_out(cell):
        raise OperationalError("database is locked")

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("shopfloor.bookings.book.locked", time_out)
        yield "database was busy"


@contextmanager
def expired_form(page, cell):
    page.context.clear_cookies(name="csrftoken")
    # A screen that is fetched or redrawn renews it.
    page.route(screen := re.compile(r"/terminal/(\?|$)"), lambda route: route.fulfill(status=204))
    yield "had expired"
    page.unroute(screen)


@contextmanager
def role_removed(page, cell):
    member = cell.memberships.get(user__username="operator")
    member.delete()
    yield "no longer has a role"
    expect(page.locator("#connection")).to_contain_text("role in this cell was removed")
    member.save()


@contextmanager
def role_lowered(page, cell):
    member = cell.memberships.filter(user__username="operator")
    member.update(role="viewer")
    yield "may not book"
    member.update(role="operator")


@contextmanager
def request_lost(page, cell):
    page.route("**/scan/", lambda route: route.abort())
    yield "No answer came"
    page.unroute("**/scan/")


@contextmanager
def answer_lost(page, cell):
    page.route("**/scan/", lambda route: (route.fetch(), route.fulfill(status=502)))
    yield "error 502"
    assert booked(cell) == ["clamp"]
    page.unroute("**/scan/")


@pytest.mark.long
@pytest.mark.parametrize("fault", [lock_time_out, expired_form, role_removed, role_lowered, request_lost, answer_lost])
def test_a_failure_outlasts_polls_and_screens_and_its_retry_counts_once(cell, order, page, clock, shot, fault):
    failures = page.locator("#failures")
    with fault(page, cell) as cause:
        scan(page, order)
        expect(failures).to_contain_text(cause)
        after_a_poll(page)
        expect(failures).to_contain_text(cause)
        shot(page, f"failure-{fault.__name__}")
    clock.shift(600)
    page.goto(f"{TERMINAL}pallets/")
    if fault is role_removed:
        failures.get_by_role("button", name="Retry").click()
    expect(page.locator("#last")).to_contain_text("Clamped")
    expect(failures.locator("li")).to_have_count(0)
    assert booked(cell) == ["clamp"]


def scan_while_the_server_is_down(page, clock, orders):
    """They are 12 s apart, on a browser whose clock is years out. The last is 10 minutes ago."""
    page.route("**/cells/**", lambda route: route.abort())
    for number, order in enumerate(orders):
        page.clock.set_fixed_time(12 * number + 1)
        scan(page, order)
        expect(page.locator("#failures li")).to_have_count(number + 1)
    page.clock.set_fixed_time(12 * number + 601)
    clock.shift(12 * number + 600)


@pytest.mark.parametrize("reload", [False, pytest.param(True, marks=pytest.mark.long)])
def test_every_scan_is_kept_and_booked_at_its_time_once_the_server_is_back(cell, page, clock, shot, reload):
    order = make_released(cell, "<b>B", 2)
    work(order, "clamp start_load")
    clock.move_to(moment("09:00"))
    after_a_poll(page)
    scan_while_the_server_is_down(page, clock, [order] * 3)
    expect(page.locator("#failures li")).to_contain_text(["Kept: Scan of order <b>B · op 10"] * 3)
    shot(page, "scans-kept")
    if reload:
        page.goto("about:blank")
    page.unroute("**/cells/**")
    if reload:
        page.goto(TERMINAL)
    expect(page.locator("#last")).to_contain_text("Clamped <b>B · op 10 · part 2")
    expect(page.locator("#failures li")).to_have_count(0)
    assert steps(cell)[2:] == ["end_load 1 09:00:00", "unclamp 1 09:00:12", "clamp 2 09:00:24"]


def test_a_question_from_the_queue_stays_and_holds_back_the_scans_behind_it(cell, order, page, clock, shot):
    other = make_released(cell, "B", operations=[operation(fixture="B")])
    work(order, "clamp start_load")
    clock.move_to(moment("08:20"))
    scan_while_the_server_is_down(page, clock, [order, order, other])
    page.unroute("**/cells/**")
    expect(page.get_by_role("dialog")).to_contain_text("40 min of its 1 h left to cut")
    shot(page, "scan-question")
    page.reload()
    page.get_by_role("dialog").get_by_role("button", name="Close").click()
    expect(page.locator("#failures li")).to_contain_text(["Needs an answer", "waits for the earlier scan"])
    assert steps(cell)[2:] == []
    page.get_by_role("button", name="Answer").click()
    page.get_by_role("button", name="Yes, it was cut to its end").click()
    expect(page.locator("#failures li")).to_have_count(0)
    assert steps(cell)[2:] == ["end_load 1 08:20:00", "unclamp 1 08:20:12", "clamp 1 08:20:24"]


def test_a_no_books_nothing_and_leaves_no_line(cell, order, page):
    work(order, "clamp start_load")
    scan(page, order)
    page.get_by_role("button", name="No, book nothing").click()
    expect(page.locator("#failures li")).to_have_count(0)
    assert booked(cell) == ["start_load", "clamp"]


@pytest.mark.long
def test_a_scan_that_an_earlier_release_has_kept_waits_for_its_retry(cell, order, page):
    code = operation_code(order.operations.first())
    old = {"url": f"{TERMINAL}scan/", "body": f"code={code}", "label": f"Scan {code}", "key": "1", "since": "0"}
    old |= {"time": "Mon 07:50", "verdict": "May not be booked", "cause": "No answer came."}
    page.evaluate("kept => localStorage.setItem('unbooked-C1', kept)", json.dumps([old]))
    page.reload()
    page.get_by_role("button", name="Retry").click()
    expect(page.locator("#last")).to_contain_text("Clamped A")


def test_a_tap_that_failed_is_named_and_outlasts_a_new_sign_in(cell, order, page):
    page.route("**/terminal/?seen=*", lambda route: route.fulfill(status=204))
    Session.objects.all().delete()
    page.locator("#task").get_by_role("button", name="Clamped").click()
    expect(page.locator("#failures")).to_contain_text("signed out")
    expect(page.locator("#failures")).to_contain_text("Kept: Clamp order A")
    page.goto("about:blank")
    page.unroute("**/terminal/?seen=*")
    page.goto(TERMINAL)
    page.get_by_label("Username").fill("operator")
    page.get_by_label("Password").fill("operator")
    page.get_by_role("button", name="Sign in").click()
    expect(page.locator("#last")).to_contain_text("Clamped A")
    expect(page.locator("#failures li")).to_have_count(0)
    assert sorted(booked(cell)) == ["clamp", "start_load", "tasks"]


def test_in_a_stack_of_scans_on_a_slow_server_none_is_lost_and_a_refusal_stays_until_dismissed(cell, order, page):
    others, held = [make_released(cell, name, operations=[operation(fixture="B")]) for name in "BC"], []
    page.route("**/scan/", lambda route: held.append(route), times=1)
    scan(page, order, 1)
    for other in others:
        scan(page, other)
    expect(page.locator("#failures .warning")).to_have_count(3)
    held[0].continue_()
    expect(page.locator("#last")).to_contain_text("Clamped C")
    expect(page.locator("#failures li")).to_contain_text(["must be cut and unclamped first"])
    assert booked(cell) == ["clamp", "clamp"]
    page.get_by_role("button", name="Dismiss").click()
    page.reload()
    expect(page.locator("#failures li")).to_have_count(0)


def test_a_terminal_that_may_only_look_does_not_swallow_a_scan(order, open_as):
    page = open_as("viewer", 1280, 800)
    page.goto(TERMINAL)
    scan(page, order)
    expect(page.locator("#failures")).to_contain_text("may only look")


def test_a_failed_action_on_another_page_outlasts_the_next_answer(cell, order, page):
    page.goto(f"{TERMINAL}sequence/")
    page.route("**/preview/**", lambda route: route.fulfill(status=500))
    page.get_by_role("button", name="More").first.click()
    page.get_by_role("button", name="Tool not at hand").first.click()
    expect(page.locator("#notices")).to_contain_text("may not have been carried out")
    after_a_poll(page)
    expect(page.locator("#notices")).to_contain_text("may not have been carried out")
