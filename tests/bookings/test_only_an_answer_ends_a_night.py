from itertools import pairwise

import pytest
from selectolax.lexbor import LexborHTMLParser

from planning.rulebook.saying import Refused
from shopfloor.bookings.routine.scans import operation_code, order_code
from shopfloor.floor.agenda import open_steps
from tests.bookings.floor import API, do, leave_for_the_night, replan_asked, states, stored_state, undo_last, work
from tests.link.machine import clamped
from tests.shop import add_machine, at, make_released, operation, plan_now
from tests.true_shop.terminal import values_of

TERMINAL = "/cells/C1/terminal/"
HTMX = {"HX-Request": "true"}


@pytest.fixture
def loads(cell, clock):
    """Three of two hours were left on Monday, and the plan for Tuesday takes them as made."""
    loads = leave_for_the_night(cell, clock, 120)
    clock.move_to(at("2027-01-12 05:45"))
    plan_now(cell)
    clock.move_to(at("2027-01-12 06:05"))
    return loads


def listed(api):
    morning = api.get(f"{API}/floor/").json()["morning"]
    return [entry["expected"] for entry in morning["loads"]] if morning else []


def cuts(cell):
    spans = cell.loads.exclude(ended_at=None).order_by("started_at").values_list("started_at", "ended_at")
    assert all(first[1] <= second[0] for first, second in pairwise(spans))
    return [" ".join(f"{moment.astimezone(cell.zone):%H:%M}" for moment in span) for span in spans]


def test_a_start_of_another_load_leaves_the_list_and_the_nights_times(cell, loads, api):
    work(make_released(cell, "D", operations=[operation(fixture="B")]), "clamp start_load")
    assert (listed(api), len(plan_now(cell).plan.loads)) == (["unknown", "made", "made"], 1)

    do(cell, "confirm-night", made=[load.pk for load in loads])
    assert cuts(cell) == ["21:35 23:35", "23:35 01:35", "01:35 03:35"]


def test_a_scan_of_a_listed_load_asks_and_a_yes_answers_for_that_load_alone(cell, loads, api, signed_in):
    code, before = operation_code(loads[1].operation), stored_state(cell)

    page = signed_in("operator").post(f"{TERMINAL}scan/", {"code": code}, headers=HTMX).text
    assert (f"Was order {loads[1].name} made and unclamped?" in page, stored_state(cell)) == (True, before)

    do(cell, "scan", code=code, confirmed=True, kind="unclamp", load=loads[1].pk)
    assert (states(loads)[1], cuts(cell), len(listed(api))) == ("done", ["23:35 01:35"], 2)
    assert not plan_now(cell).plan.loads


def test_the_barcode_of_a_listed_order_asks_too(cell, loads):
    with pytest.raises(Refused, match="left to the machine, and is not confirmed"):
        do(cell, "scan", code=order_code(loads[0].order))

    do(cell, "finish-order", order=loads[2].order.number, unbooked=True)
    assert cuts(cell) == ["01:35 03:35"]


def test_a_tool_that_is_reported_first_puts_the_list_in_doubt_and_the_true_answer_is_taken(cell, loads, api):
    do(cell, "tool-broken", tool="T1")
    assert listed(api) == ["unknown"] * 3
    with pytest.raises(Refused, match="Say what became of"):
        do(cell, "confirm-night")

    do(cell, "confirm-night", made=[loads[0].pk, loads[1].pk], stopped=[loads[2].pk])
    assert (states(loads), cuts(cell)) == (["machined", "machined", "clamped"], ["21:35 23:35", "23:35 01:35"])


def test_a_breakdown_that_is_found_in_the_morning_has_no_known_time(cell, loads, api):
    do(cell, "machine-down")
    assert listed(api) == ["unknown"] * 3

    do(cell, "confirm-night", made=[loads[0].pk])
    assert states(loads) == ["machined", "clamped", "clamped"]


def test_a_tool_that_is_found_broken_in_the_night_stops_no_load_that_is_long_through(cell, clock):
    loads = leave_for_the_night(cell, clock, 120)
    clock.move_to(at("2027-01-12 03:00"))
    do(cell, "tool-broken", tool="T1", stop=True)

    assert states(loads)[0] == "running"


@pytest.mark.parametrize("day", ["12", "13", "18"])
def test_a_night_that_is_never_confirmed_stays_on_the_list(cell, clock, loads, api, day):
    for time in ("12 13:45", "12 21:45", f"{day} 23:00"):
        clock.move_to(at(f"2027-01-{time}"))
        plan_now(cell)
    assert listed(api) == ["made"] * 3

    do(cell, "confirm-night")
    for step in open_steps(cell):
        do(cell, "task", task=step.pk, strict=True)
    assert states(loads) == ["done"] * 3


def test_pages_that_count_by_the_books_say_that_the_night_is_not_confirmed(cell, loads, signed_in, api):
    pages = [f"/cells/C1/{page}/" for page in ("capacity", "results", "release")]

    def warned():
        return ["its 3 loads as still to be cut" in signed_in("planner").get(page).text for page in pages]

    assert (warned(), api.get(f"{API}/results/").json()["unconfirmed_loads"]) == ([True] * 3, 3)
    do(cell, "confirm-night")
    assert (warned(), api.get(f"{API}/results/").json()["unconfirmed_loads"]) == ([False] * 3, 0)


def test_the_pallets_offer_no_start_of_a_listed_load(loads, signed_in):
    page = signed_in("operator").get(f"{TERMINAL}pallets/").text

    assert (page.count("Say what became of it"), "start_load" in page, "end_load" in page) == (3, False, False)


def test_a_part_of_the_list_can_be_answered_and_that_undone(cell, loads, api):
    before = stored_state(cell)
    do(cell, "confirm-night", made=[loads[0].pk], not_run=[loads[2].pk])
    assert (listed(api), replan_asked(cell)) == (["made"], True)

    undo_last(cell)
    assert (listed(api), stored_state(cell)) == (["made"] * 3, before)


def test_an_open_list_counts_once_what_a_colleague_has_booked_and_overrules_nothing(cell, loads):
    do(cell, "confirm-night", made=[loads[0].pk], not_run=[])

    with pytest.raises(Refused, match="Look at the list again"):
        do(cell, "confirm-night", not_run=[load.pk for load in loads])
    do(cell, "confirm-night", made=[load.pk for load in loads])
    assert cell.bookings.filter(kind="end_load").count() == 3


def test_a_program_that_follows_the_plan_answers_only_for_the_loads_that_it_unclamps(cell, loads, api):
    do(cell, "task", task=open_steps(cell).get(kind="unclamp", load=loads[0]).pk)

    assert (states(loads), listed(api)) == (["done", "clamped", "clamped"], ["made"] * 2)


def test_a_load_that_another_machine_has_made_is_booked_there(cell, loads, signed_in):
    add_machine(cell, tools=["T1"])
    form = {str(load.pk): "made" for load in loads} | {f"on-{loads[2].pk}": "M2"}
    signed_in("operator").post(f"{TERMINAL}morning/", form, headers=HTMX)

    assert [cell.loads.get(pk=load.pk, state="machined").machine for load in loads] == [1, 1, 2]


@pytest.mark.parametrize("page", ["", "dialogs/morning/"])
def test_a_list_that_was_opened_before_a_trouble_was_reported_books_nothing(cell, loads, signed_in, page):
    client = signed_in("operator")
    form = LexborHTMLParser(client.get(TERMINAL + page).text).css_first("form[hx-post*=morning]")
    do(cell, "tool-broken", tool="T1")

    reply = client.post(form.attributes["hx-post"], dict(values_of(form)), headers=HTMX)
    assert ("the list has changed" in reply.text, states(loads)) == (True, ["running", "clamped", "clamped"])


def test_a_load_that_was_confirmed_too_soon_can_be_cut_again(cell, loads):
    do(cell, "confirm-night")
    do(cell, "tool-broken", tool="T1")
    assert "The night used it on pallet 1, 2, 3: look" in cell.bookings.first().text
    before = stored_state(cell)

    do(cell, "not-made", load=loads[2].pk)
    assert (states(loads)[2], cuts(cell)) == ("clamped", ["21:35 23:35", "23:35 01:35"])
    undo_last(cell)
    assert stored_state(cell) == before


def test_two_loads_that_the_pool_has_swapped_keep_their_hours(cell, clock):
    add_machine(cell, tools=["T1"])
    clock.move_to(at("2027-01-11 21:59"))
    first, second = clamped(cell, "A"), clamped(cell, "B")
    do(cell, "work", kind="start_load", load=first.pk, machine="M1")
    do(cell, "work", kind="start_load", load=second.pk, machine="M2")
    plan_now(cell)
    clock.move_to(at("2027-01-12 06:00"))

    do(cell, "confirm-night", made=[first.pk, second.pk], cut_on={str(first.pk): "M2", str(second.pk): "M1"})
    span = (at("2027-01-11 21:59"), at("2027-01-11 22:59"))
    assert list(cell.loads.order_by("pk").values_list("machine", "started_at", "ended_at")) == [(2, *span), (1, *span)]
    assert replan_asked(cell)


def test_the_results_count_what_was_cut_of_a_load_that_stopped(cell, loads, api):
    do(cell, "confirm-night", made=[loads[0].pk], stopped=[loads[1].pk])

    assert api.get(f"{API}/results/").json()["total"]["spindle_hours"] == 3
