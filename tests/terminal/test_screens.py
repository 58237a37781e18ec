import re

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from planning.access.badges import code_hash
from planning.masterdata.pallets import faces_in
from planning.models import Badge
from shopfloor.bookings.routine.scans import operation_code, order_code
from shopfloor.runs.queue import request_plan
from shopfloor.terminal.dialogs import DIALOGS
from tests.bookings.floor import API, do, leave_for_the_night, load_of, make, states, step, work
from tests.shop import at, make_released, operation, plan_now

TERMINAL = "/cells/C1/terminal/"
HTMX = {"HX-Request": "true"}
SCREENS = [
    "",
    "sequence/",
    "sequence/step-by-step/",
    "night/",
    "pallets/",
    "magazine/",
    "orders/",
    "log/",
    "travellers/",
]
PAGES = [*SCREENS, *(f"dialogs/{name}/" for name in DIALOGS), "dialogs/pocket/1/", "dialogs/clamp/1/"]


@pytest.fixture
def terminal(signed_in):
    return signed_in("operator")


def tap(terminal, address, **fields):
    return terminal.post(TERMINAL + address, fields, headers=HTMX)


def test_every_page_opens_in_an_empty_cell(cell, terminal):
    assert {page: terminal.get(TERMINAL + page).status_code for page in PAGES} == dict.fromkeys(PAGES, 200)
    assert "There is no plan yet" in terminal.get(TERMINAL).text


def test_an_order_number_stays_text_on_every_page(cell, terminal):
    order = make_released(cell, '<i>"A', 3, [operation(tools=["T1"])], description="<i>")
    make(order)
    work(order, "clamp start_load", part=2)
    plan_now(cell)
    plan_now(cell)
    tap(terminal, "notes/", text="<i>note")
    numbered = [f"dialogs/{name}/{load_of(order, part=3).pk}/" for name in ("choice", "reject")]

    pages = {page: terminal.get(TERMINAL + page) for page in [*PAGES, *numbered, f"dialogs/finish/{order.pk}/"]}

    assert [
        page for page, reply in pages.items() if reply.status_code != 200 or re.search('<i>["n<]', reply.text)
    ] == []
    assert "&lt;i&gt;&quot;A" in pages[""].text


def test_a_poll_costs_little_and_sends_nothing_until_something_has_changed(
    cell, terminal, django_assert_max_num_queries
):
    order = make_released(cell, "A")
    plan_now(cell)
    seen = {"seen": terminal.get(TERMINAL).context["seen"]}
    with django_assert_max_num_queries(9):
        assert terminal.get(TERMINAL, seen, headers=HTMX).status_code == 204

    work(order, "clamp")

    assert "Start order A" in terminal.get(TERMINAL, seen, headers=HTMX).text


def test_a_poll_tells_of_a_plan_run_and_then_that_no_worker_came_for_it(cell, terminal, clock):
    seen = {"seen": terminal.get(TERMINAL).context["seen"]}
    request_plan(cell, "Orders released")

    planning = terminal.get(TERMINAL, seen, headers=HTMX)
    assert "Orders released" in planning.text

    clock.move_to(at("2027-01-11 08:02"))
    assert "is not running" in terminal.get(TERMINAL, {"seen": planning.context["seen"]}, headers=HTMX).text


def test_a_booking_takes_no_more_queries_in_a_longer_plan(cell, terminal):
    for fixture, faces in faces_in(cell).items():  # Or the first clamp would store them.
        cell.fixtures.filter(code=fixture).update(assumed_pallets=[face.pallet for face in faces])
    counts = []
    for number, quantity in (("A", 1), ("B", 30)):
        order = make_released(cell, number, quantity)
        plan_now(cell, "due-date")
        task = step(cell, "clamp", load__order=order).pk
        with CaptureQueriesContext(connection) as queries:
            assert tap(terminal, "book/task/", task=task).status_code == 200
        counts.append(len(queries))
        do(cell, "finish-order", order=number, unbooked=True)

    assert counts[0] == counts[1]


def test_a_viewer_sees_the_task_but_cannot_book_it(cell, signed_in):
    make_released(cell, "A")
    plan_now(cell)
    viewer = signed_in("viewer")

    page = viewer.get(TERMINAL).text

    assert "Clamp order A" in page
    assert "/book/" not in page
    assert tap(viewer, "book/task/", task=step(cell, "clamp").pk).status_code == 403


def test_a_stale_screen_cannot_book_a_clamp_on_a_pallet_that_has_been_taken(cell, terminal):
    make_released(cell, "A")
    plan_now(cell)
    work(make_released(cell, "B"), "clamp")

    reply = tap(terminal, "book/task/", task=step(cell, "clamp").pk, pallet=1)

    assert (reply.status_code, "Pallet 1 is not free" in reply.text) == (409, True)


def test_bad_input_names_its_field_and_books_nothing(cell, terminal):
    reply = tap(terminal, "book/put-tool/", tool="T1", life_left="nan")

    assert (reply.status_code, "life left" in reply.text) == (409, True)
    assert not cell.bookings.exists()


def test_after_a_badge_scan_bookings_carry_its_holders_name(cell, users, terminal):
    member = cell.memberships.get(user=users["planner"])
    cell.badges.create(membership=member, kind=Badge.Kind.BADGE, code_hash=code_hash(cell, "B-17"))
    order = make_released(cell, "A")

    assert tap(terminal, "scan/", code="B-99").status_code == 409
    tap(terminal, "scan/", code="B-17")
    tap(terminal, "scan/", code=operation_code(order.operations.get()))
    tap(terminal, "leave/")
    tap(terminal, "book/machine-down/")

    assert list(cell.bookings.reverse().values_list("who", flat=True)) == ["planner", "operator"]


def test_scanning_an_order_with_unbooked_loads_asks_first(cell, terminal):
    reply = tap(terminal, "scan/", code=order_code(make_released(cell, "A", 2)))

    assert (reply["HX-Retarget"], "never clamped" in reply.text) == ("#dialog", True)
    assert not cell.bookings.exists()


def test_the_mornings_form_books_each_loads_outcome(cell, clock, terminal):
    loads = leave_for_the_night(cell, clock, 120)
    clock.move_to(at("2027-01-12 06:00"))
    fields = [str(load.pk) for load in loads]
    assert terminal.get(f"{TERMINAL}dialogs/morning/").text.count('value="made" checked') == 3
    assert tap(terminal, "morning/", **dict.fromkeys(fields, "running")).status_code == 409

    tap(terminal, "morning/", **dict(zip(fields, ["made", "not run", "running"], strict=True)))

    assert states(loads) == ["machined", "clamped", "running"]


def test_a_hand_over_note_stays_on_the_terminal_until_it_is_read(cell, terminal, api):
    note = api.post(f"{API}/hand-over/", {"text": "Coolant is low"}).json()
    assert "Coolant is low" in terminal.get(TERMINAL).text

    tap(terminal, f"notes/{note['id']}/read/")

    assert "Coolant is low" not in terminal.get(TERMINAL).text
    assert api.get(f"{API}/hand-over/").json()["results"][0]["read_by"] == "operator"
