from datetime import timedelta
from importlib import import_module

import pytest
from django.apps import apps
from django.utils import timezone

from planning.calendar import WorkCalendar
from planning.orders.inspections import switch_inspection
from planning.orders.rerouting import take_routing
from planning.release.withdrawing import stop
from planning.rulebook.saying import Refused
from shopfloor.bookings.book import book
from shopfloor.bookings.routine.as_seen import start_as_seen
from shopfloor.bookings.routine.scans import operation_code
from shopfloor.floor.floor import Floor
from shopfloor.runs.snapshot import further_order, snapshot
from shopfloor.runs.timed_jobs import replan_for_overdue_verdicts
from shopfloor.terminal.cards.now import Now
from shopfloor.terminal.state.checklist import night_checklist
from tests.bookings.floor import API, do, feed, load_of, make, replan_asked, stored_state, undo_last, work
from tests.shop import at, make_order, make_released, operation, plan_now, with_tombstones

pytestmark = pytest.mark.django_db


def lot(cell, quantity=3, *further, **more):
    return make_released(cell, "A", quantity, [operation(inspect_minutes=20, setups=2, **more), *further])


def verdict(cell, passed, **more):
    return do(cell, "first-article", order="A", operation="10", passed=passed, **more)


def cut_all_the_same(order, part):
    work(order, "clamp", part=part)
    do(order.cell, "work", kind="start_load", load=load_of(order, part=part).pk, confirmed=True)
    work(order, "end_load unclamp", part=part)


def counts(order):
    order.refresh_from_db()
    return order.good, order.scrapped, order.held_parts, order.status


def planned(cell):
    return snapshot(cell, timezone.now()).orders[0]


def test_the_lot_waits_for_the_pass_which_keeps_who_when_and_the_note(cell, api):
    order, client = lot(cell), api
    make(order)
    work(order, "clamp", part=2)
    start = {"kind": "start_load", "load": load_of(order, part=2).pk}

    refusal = client.post(f"{API}/bookings/work/", start, format="json")
    assert (refusal.status_code, "not_cleared" in refusal.text) == (409, True)
    [waiting] = client.get(f"{API}/first-articles/").json()["waiting"]
    assert (waiting["order"], waiting["operation"], waiting["parts"]) == ("A", "10", [1])
    assert planned(cell).first_articles[0].measured_at == timezone.now() + timedelta(minutes=20)

    body = {"order": "A", "operation": "0010", "note": "Bore 20.01"}
    assert client.post(f"{API}/bookings/first-article/", body).status_code == 400
    before = stored_state(cell)
    booked = client.post(f"{API}/bookings/first-article/", body | {"passed": True}, format="json").json()
    assert (booked["kind"], booked["who"], booked["reason"]) == ("article_passed", "mapics", "Bore 20.01")
    assert (planned(cell).operations[0].inspect_minutes, planned(cell).first_articles) == (None, ())
    assert not load_of(order, part=2).needs_watching

    undo_last(cell)
    assert stored_state(cell) == before
    verdict(cell, True)
    assert client.post(f"{API}/bookings/work/", start, format="json").status_code == 201


def test_a_scan_and_a_tap_ask_before_they_start_the_lot(cell, signed_in, clock):
    order = lot(cell)
    make(order)
    work(order, "clamp", part=2)
    clock.shift(timedelta(minutes=1))
    with pytest.raises(Refused, match="has not passed yet"):
        do(cell, "scan", code=operation_code(order.operations.get()))

    client, tap = signed_in("operator"), {"kind": "start_load", "load": load_of(order, part=2).pk}
    assert "Yes, book it" in client.post("/cells/C1/terminal/book/work/", tap, headers={"HX-Request": "true"}).text
    assert load_of(order, part=2).state == "clamped"
    client.post("/cells/C1/terminal/book/work/", tap | {"confirmed": "true"})
    assert load_of(order, part=2).is_unverified


def test_the_articles_parts_are_not_clamped_again_unless_confirmed(cell):
    order = lot(cell, 1, operation("20", fixture="B"))
    make(order)
    with pytest.raises(Refused, match="waiting for inspection"):
        work(order, "clamp", "20")

    do(cell, "work", kind="clamp", load=load_of(order, "20").pk, confirmed=True)
    work(order, "start_load end_load unclamp", "20")
    assert counts(order) == (0, 0, [], "released")


@pytest.mark.parametrize("way", ["unclamped", "order barcode"])
def test_a_lot_of_one_is_finished_by_its_verdict_alone(cell, way):
    order = lot(cell, 1)
    make(order) if way == "unclamped" else do(cell, "finish-order", order="A", unbooked=True)
    assert "finished" not in feed(cell)
    with pytest.raises(Refused, match="verdict"):
        stop(cell, "planner", order)

    verdict(cell, True)
    assert (counts(order), feed(cell)[-1]) == ((1, 0, [], "finished"), "finished")
    undo_last(cell)
    assert (counts(order), feed(cell)[-1]) == ((0, 0, [], "released"), "undone")


def test_a_verdict_may_come_before_the_end_is_booked_but_not_in_mid_cut(cell, clock):
    order = lot(cell, 1)
    with pytest.raises(Refused, match="booked as started"):
        verdict(cell, True)
    work(order, "clamp start_load")
    with pytest.raises(Refused, match="left to cut"):
        verdict(cell, True)

    clock.shift(timedelta(minutes=70))
    verdict(cell, False)
    work(order, "end_load unclamp")
    assert (counts(order), Floor(cell).articles) == ((0, 0, [1], "released"), [])


def test_a_fail_holds_all_that_was_cut_and_allows_one_retry(cell):
    order = lot(cell, 5)
    make(order)
    cut_all_the_same(order, 2)
    verdict(cell, False)
    assert counts(order) == (0, 0, [1, 2], "released")

    make(order, part=3)
    with pytest.raises(Refused, match="First article failed"):
        verdict(cell, True, load=load_of(order).pk)  # From a page that still shows the first.
    verdict(cell, False)
    assert planned(cell).blocked
    with pytest.raises(Refused, match="retry has failed too"):
        work(order, "clamp start_load", part=4)

    do(cell, "another-try", order="A", operation="10")
    work(order, "start_load end_load unclamp", part=4)
    verdict(cell, True)
    make(order, part=5)
    assert counts(order) == (2, 0, [1, 2, 3], "released")

    do(cell, "held-parts", order="A", decision="rework", parts=[1])
    do(cell, "scrap", order="A", part=2)
    with pytest.raises(Refused, match="not held"):
        do(cell, "held-parts", order="A", decision="good", parts=[2, 3])
    do(cell, "held-parts", order="A", decision="good")
    make(order, "10-R1")
    assert counts(order) == (4, 1, [], "finished")


def test_the_rework_of_a_failed_article_is_measured_too(cell):
    order = lot(cell, 1)
    make(order)
    verdict(cell, False)
    do(cell, "held-parts", order="A", decision="rework")
    make(order, "10-R1")

    assert counts(order) == (0, 0, [], "released")
    assert [one.load.operation.code for one in Floor(cell).articles] == ["10-R1"]


@pytest.mark.parametrize("has_passed", [False, True])
def test_scrapping_the_article_does_not_leave_the_lot_cleared(cell, has_passed):
    order = lot(cell, 6, parts_per_load=2)
    make(order)
    cut_all_the_same(order, 3)
    if has_passed:
        verdict(cell, True)
    do(cell, "scrap", order="A", part=1)
    before = stored_state(cell)
    do(cell, "scrap", order="A", part=2)

    assert load_of(order, part=5).needs_watching
    assert counts(order)[2] == ([] if has_passed else [3, 4])
    assert cell.bookings.filter(kind="article_failed").exists() != has_passed
    undo_last(cell)
    assert stored_state(cell) == before


def test_a_load_that_is_broken_off_is_not_the_article(cell):
    order = lot(cell)
    work(order, "clamp start_load")
    do(cell, "interrupt", load=load_of(order).pk)
    make(order, part=2)

    assert [one.load.part for one in Floor(cell).articles] == [2]


def test_what_a_machine_cuts_all_the_same_is_unverified_until_the_pass(cell):
    order = lot(with_tombstones(cell), 3)
    order.operations.update(setups=3)
    for part, pallet in ((1, 1), (2, 1), (3, 2)):
        do(cell, "work", kind="clamp", load=load_of(order, part=part).pk, pallet=pallet)
    work(order, "start_load end_load")
    book(cell, "the machine", start_as_seen, load=load_of(order, part=3).pk, number=1, at=timezone.now(), is_over=False)
    assert [load.is_unverified for load in order.loads.all()] == [True] * 3

    verdict(cell, True)
    assert [load.is_unverified for load in order.loads.all()] == [False] * 3


def test_switching_off_releases_what_waited(cell):
    order = lot(cell, 1)
    make(order)
    switch_inspection(cell, "planner", order, "10", None)

    assert (counts(order), Floor(cell).articles) == ((1, 0, [], "finished"), [])


@pytest.mark.parametrize(("change", "is_proven"), [({"minutes": 50}, True), ({"program": "O99"}, False)])
def test_an_article_from_before_a_new_routing_proves_only_the_same_program(cell, change, is_proven):
    order = lot(cell)
    make(order)
    order.item.operations.update(**change)
    take_routing(cell, "planner", order)
    assert bool(planned(cell).first_articles) == is_proven

    verdict(cell, True)
    assert (counts(order)[0], load_of(order, part=2).needs_watching) == (1, not is_proven)


def test_a_preview_has_the_orders_own_inspection(cell):
    order = make_order(cell, "A", inspections={"10": 45})
    now, calendar = timezone.now(), WorkCalendar.of(cell)

    assert further_order(order, 1, now, now, calendar, cell.machines).operations[0].inspect_minutes == 45


def test_an_overdue_verdict_is_planned_for_anew_and_not_counted_on_at_the_end_of_the_shift(cell, clock):
    clock.move_to(at("2027-01-11 20:30"))
    make(lot(cell))
    plan_now(cell)

    def tick(time):
        clock.move_to(at(f"2027-01-11 {time}"))
        replan_for_overdue_verdicts()
        return replan_asked(cell) and plan_now(cell).problem.orders[0].first_articles[0].measured_at

    asked = [tick(time) for time in ("20:49", "20:51", "21:10", "21:22", "22:30")]
    assert asked == [False, at("2027-01-11 21:51"), False, at("2027-01-11 22:22"), False]


def test_no_card_leads_to_the_lot_before_the_pass_that_the_plan_expects(cell, clock):
    make(lot(cell))
    plan_now(cell)
    clock.shift(timedelta(minutes=25))

    now = Now(cell, timezone.now())
    assert (now.card, now.early, "has not passed yet" in now.waiting_for) == (None, [], True)
    verdict(cell, True)
    assert Now(cell, timezone.now()).card.steps[0].kind == "clamp"


def test_a_pallet_that_is_left_without_its_pass_is_warned_of_and_not_taken_as_made(cell, clock):
    clock.move_to(at("2027-01-11 21:30"))
    order = lot(cell, 2)
    make(order)
    work(order, "clamp", part=2)
    assert plan_now(cell).plan.loads[0].start < at("2027-01-11 22:00")
    assert any("Not cleared" in check.remark for check in night_checklist(cell, timezone.now()).pallets)

    clock.move_to(at("2027-01-12 06:05"))
    with pytest.raises(Refused, match="Say what became of"):
        do(cell, "confirm-night")
    do(cell, "confirm-night", made=[load_of(order, part=2).pk])
    assert [one.part for one in Floor(cell).articles[0].others] == [2]


def test_a_first_run_that_an_earlier_release_stored_becomes_a_first_article(cell):
    order = make_released(cell, "A", 1, [operation(), operation("20")])
    order.loads.filter(operation__code="20").update(first_run=True)
    import_module("planning.migrations.0020_verdicts_on_first_articles").ask_for_first_articles(apps, None)

    assert [load.needs_watching for load in cell.loads.all()] == [False, True]


def test_a_load_that_was_cut_before_the_switch_is_not_planned_as_the_article(cell):
    order = make_released(cell, "A", 3, [operation(setups=2)])
    work(order, "clamp start_load end_load", part=1)
    switch_inspection(cell, "planner", order, "10", 20)
    run = plan_now(cell)
    assert [one.parts for one in run.plan.first_articles] == [(2,)]
    assert run.problem.orders[0].operations[0].unattended


def test_a_machine_does_not_wait_for_an_overdue_verdict_beside_a_loaded_pallet(cell, clock):
    urgent = lot(cell, 2)
    cell.orders.update(cell_due=timezone.localdate(), priority=10)
    make(urgent)
    clock.move_to(at("2027-01-11 19:00"))
    work(urgent, "clamp", part=2)
    work(make_released(cell, "B", 1, [operation(minutes=100, fixture="B")]), "clamp")
    first = plan_now(cell).plan.loads[0]
    assert (first.key.order, first.start) == ("B", timezone.now())


def test_switching_on_names_the_pallets_that_a_controller_may_run_all_the_same(cell):
    order = make_released(cell, "A", 3, [operation(setups=2)])
    work(order, "clamp", part=1)
    assert f"clamped on pallet {load_of(order, part=1).pallet} already" in switch_inspection(
        cell, "planner", order, "10", 20
    )
