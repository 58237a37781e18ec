"""The proposal keeps the ERP's dates, shares tools, fills the night, and lets no order wait for ever."""

from datetime import date, timedelta

import pytest

from planning.models import Cell, KeptProposal, Load
from planning.release.proposing.proposal import Proposal
from shopfloor.engine import Stop
from shopfloor.forecast.renewing import renew
from shopfloor.office.outlook import proposing
from shopfloor.proposal import optimising
from shopfloor.proposal.judging import Judge
from tests.release.morning import API, SCREEN, X1, X2, X, daily_list, in_cell, offer_on, order_of, press, tick
from tests.shop import add_machine, at, make_order, make_released, operation

RELEASE = f"{API}release/"
OVERDUE = date(2027, 1, 4)


def proposed(api, query=""):
    return {pick["order"]: pick for pick in api.get(RELEASE + query).json()["proposed"]}


def due_days(api, query=""):
    return {number: date.fromisoformat(pick["due"]) for number, pick in proposed(api, query).items()}


def test_the_due_day_is_the_erps_where_that_is_earlier_and_the_rule_keeps_its_own(cell, api):
    for number, due in (("overdue", OVERDUE), ("tuesday", X1), ("later", date(2027, 1, 29))):
        order_of(cell, number, 2, due=due)
    assert due_days(api) == {"overdue": X, "tuesday": X1, "later": X2}
    assert due_days(api, "?release=rule") == {"overdue": X2, "tuesday": X2, "later": X2}
    api.post(RELEASE, {"orders": ["overdue", "tuesday", "later"]})
    assert in_cell(cell) == {"overdue": X, "tuesday": X1, "later": X2}
    assert api.get(RELEASE).json()["late_for_erp"] == ["overdue"]


def test_a_date_on_a_day_off_is_met_on_the_working_day_before(cell, api, clock):
    clock.move_to(at("2027-01-15 08:00"))
    order_of(cell, "1", 2, due=date(2027, 1, 17))
    assert due_days(api) == {"1": date(2027, 1, 15)}


def test_a_date_that_cannot_be_met_gives_way_to_the_first_day_that_can(cell, api):
    order_of(cell, "in the cell", 9, X)
    order_of(cell, "new", 8, due=X)
    answer = api.get(RELEASE).json()
    assert (answer["proposed"][0]["due"], answer["late_for_erp"]) == (X1.isoformat(), ["new"])
    assert "Cannot meet the ERP's date" in answer["reasons"]["new"]


def test_the_engine_finds_what_the_hours_do_not_tell(cell, api):
    make_order(cell, "1", 1, [operation(), operation("20", wait_minutes=3 * 24 * 60)], due=X1)
    assert due_days(api) == {"1": date(2027, 1, 14)}


@pytest.mark.parametrize(
    ("better", "worse", "reason"),
    [
        (operation(tools=["T1", "T2"]), operation(tools=["T5", "T6", "T7"]), "Needs no further tool"),
        (
            operation(minutes=120, tools=["T5"]),
            operation(minutes=120, tools=["T5"], unattended=False),
            "Helps to fill the night",
        ),
    ],
)
def test_of_orders_that_can_wait_it_takes_the_one_that_suits_the_cell(cell, api, clock, better, worse, reason):
    clock.move_to(at("2027-01-11 21:00"))
    Cell.objects.update(floor_places=1)
    make_order(cell, "first on the list", 2, [worse], due=date(2027, 2, 4))
    make_order(cell, "suits", 2, [better], due=date(2027, 2, 5))
    renew(cell)
    answer = api.get(RELEASE).json()
    assert [pick["order"] for pick in answer["proposed"]] == ["suits"]
    spare = daily_list(cell).expected["first on the list"].days_to_spare
    assert answer["reasons"] == {"suits": reason, "first on the list": f"Can wait {spare} working days"}
    assert 15 <= spare <= 18
    assert list(proposed(api, "?release=rule")) == ["first on the list"]


def test_where_floor_places_run_out_first_small_orders_do_not_take_them_all(cell, api):
    Cell.objects.update(floor_places=3)
    for number in range(70):
        make_order(cell, f"small {number}", 1, [operation(minutes=10)], due=date(2027, 2, 4))
    make_order(cell, "small and pressing", 1, [operation(minutes=10)], due=X1)
    for number in "AB":
        make_order(cell, number, 1, [operation(minutes=180)], due=date(2027, 2, 4))
    assert set(proposed(api)) == {"small and pressing", "A", "B"}


def test_a_date_goes_before_shared_tools(cell, api):
    Cell.objects.update(floor_places=1)
    make_order(cell, "pressing", 2, [operation(tools=["T5", "T6", "T7"])], due=X1)
    make_order(cell, "suits", 2, [operation(minutes=120)])
    assert list(proposed(api)) == ["pressing"]


def test_an_order_that_does_not_fit_is_proposed_in_full_pallets_and_a_program_can_send_that_back(cell, api):
    order_of(cell, "in the cell", 33, X2)
    make_order(cell, "big", 50, [operation(parts_per_load=4)], due=X1)
    pick = proposed(api)["big"]
    assert (pick["quantity"], pick["of"], pick["hours"]) == (28, 50, 7)
    assert api.post(RELEASE, {"orders": ["big"]}).json()["released"] == [pick]


def test_a_large_overdue_order_gets_through_a_stream_of_small_ones_that_cannot_wait(cell, api, clock):
    Cell.objects.update(workload_limit_hours=8)
    large = order_of(cell, "large", 6, due=OVERDUE)
    for week, parts in enumerate((0, 0, 6)):
        clock.move_to(at("2027-01-11 08:00") + timedelta(weeks=week))
        for number in range(8):
            order_of(cell, f"{week}-{number}", 1, due=X1 + timedelta(weeks=week))
        answer = api.post(RELEASE, {"orders": list(proposed(api))}).json()
        large.refresh_from_db()
        assert (answer["released_hours"], large.released_quantity) == (8, parts)
        cell.loads.update(state=Load.State.DONE)
        cell.orders.filter(status="released").update(status="finished")


def test_room_is_kept_for_an_urgent_part_that_does_not_fit_today(cell, api):
    order_of(cell, "in the cell", 25, X2)
    make_order(cell, "long", 1, [operation(minutes=35 * 60)], due=OVERDUE)
    order_of(cell, "small", 2)
    answer = api.get(RELEASE).json()
    assert (answer["proposed"], answer["passed_over"]) == ([], ["long"])
    assert answer["reasons"] == {
        "long": "Needs 35.0 h, and 15.0 h are left",
        "small": "The room is kept for long, which has waited longest",
    }
    assert KeptProposal.objects.get().reasons["small"].key == "proposal.room_is_kept"


def test_a_part_that_no_limit_holds_is_proposed_once_it_cannot_wait_and_needs_confirming(cell, api):
    order = make_order(cell, "long", 1, [operation(minutes=45 * 60)], due=date(2027, 3, 1))
    assert proposed(api) == {}
    cell.orders.filter(pk=order.pk).update(due=X2)
    assert list(proposed(api)) == ["long"]
    assert api.post(RELEASE, {"orders": ["long"]}).json()["code"] == "past_limit"


def test_each_machines_limit_holds(cell, api):
    add_machine(cell, workload_limit_hours=5)
    make_order(cell, "1", 9, [operation(machines=("M2",))], due=X2)
    assert proposed(api)["1"]["quantity"] == 5


def test_every_ready_order_has_a_reason_and_the_limits_hold(cell, api):
    for number in range(90):
        order_of(cell, f"M{number}", 1 + number % 7, due=OVERDUE + timedelta(days=number % 30), held=number == 5)
    for query in ("", "?release=rule"):
        answer = api.get(RELEASE + query).json()
        assert answer["reasons"].keys() == {f"M{number}" for number in range(90) if number != 5}
        assert 35 < sum(pick["hours"] for pick in answer["proposed"]) <= 40
        assert len(answer["proposed"]) <= 20


def test_the_page_opens_without_the_engine_and_the_proposal_follows(cell, signed_in):
    order_of(cell, "big", 50, due=X2)
    planner = signed_in("planner")
    assert "Working out the proposal" in planner.get(SCREEN).text
    assert not KeptProposal.objects.exists()
    assert planner.get(f"{SCREEN}proposal/")["HX-Trigger"] == "proposal-ready"
    panel = planner.get(SCREEN, headers={"HX-Request": "true", "HX-Target": "decision"})
    assert "40 of 50 parts" in panel.text
    assert "Working out" not in signed_in("viewer").get(SCREEN).text
    assert "Released 1 order, 40.0 h" in press(planner, SCREEN, offer_on(panel)).text


def test_ticks_that_were_set_meanwhile_stay(cell, signed_in):
    first, _ = order_of(cell, "a", 2), order_of(cell, "b", 2)
    planner = signed_in("planner")
    tick(planner, first)
    planner.get(f"{SCREEN}proposal/")
    assert list(planner.get(SCREEN).context["draft"].orders) == ["b"]


def test_a_tick_changes_what_was_on_screen_though_the_proposal_has_moved_on(cell, api, signed_in):
    first, _ = order_of(cell, "a", 20), order_of(cell, "b", 20)
    planner = signed_in("planner")
    planner.get(SCREEN)
    order_of(cell, "pressing", 20, due=X2)
    assert "pressing" in proposed(api)
    assert list(tick(planner, first).context["draft"].orders) == ["b"]


def test_two_who_ask_at_once_get_the_same_one(cell, monkeypatch):
    order_of(cell, "1", 2)
    lists, answers = [daily_list(cell) for _ in range(2)], iter(["first", "second"])
    assert all(daily.awaits_proposal for daily in lists)
    monkeypatch.setattr(proposing, "optimised_proposal", lambda daily: Proposal({}, {"1": next(answers)}))
    assert [daily.work_out_proposal().reasons for daily in lists] == [{"1": "first"}] * 2


def test_it_is_kept_until_the_list_changes_or_it_is_old(cell, api, clock, monkeypatch):
    order_of(cell, "1", 2)
    worked_out, real = [], proposing.optimised_proposal
    monkeypatch.setattr(proposing, "optimised_proposal", lambda daily: worked_out.append(1) or real(daily))
    for change in (lambda: None, lambda: order_of(cell, "2", 2), lambda: clock.shift(timedelta(minutes=20))):
        change()
        assert proposed(api) == proposed(api)
    assert len(worked_out) == 3


def test_while_the_engine_is_busy_the_proposal_goes_by_hours(cell, api, monkeypatch):
    monkeypatch.setattr(proposing, "TURN_SECONDS", 0.01)
    order_of(cell, "1", 2, due=X1)
    with proposing.SEARCHING:
        assert due_days(api) == {"1": X1}


@pytest.mark.parametrize(("work", "moves"), [(10**9, [12_000] * 2), (12_000 * 40, [12_000]), (6_000 * 40, [6_000])])
def test_its_trials_are_limited_by_their_work_and_never_by_the_clock(cell, api, monkeypatch, work, moves):
    for number in range(3):
        make_order(cell, str(number), 30, [operation(fixture="AB"[number % 2])])
    real, tried = Judge.verdict, []
    monkeypatch.setattr(optimising, "MOST_WORK", work)
    monkeypatch.setattr(Judge, "verdict", lambda *call: tried.append(call[2]) or real(*call))
    assert proposed(api)
    assert tried[:2] == [Stop(iterations=one) for one in moves]


def test_a_cell_can_go_by_the_rule_and_a_planner_can_tick_by_it(cell, api, signed_in):
    order_of(cell, "1", 2, due=X1)
    planner = signed_in("planner")
    assert press(planner, f"{SCREEN}ticks/reset/", {"rule": ""}).context["draft"].orders == {"1": X2}
    assert api.patch(API, {"release_method": "rule"}).status_code == 200
    assert (due_days(api), due_days(api, "?release=best")) == ({"1": X2}, {"1": X1})
    assert api.get(f"{RELEASE}?release=magic").status_code == 400


@pytest.mark.parametrize("due", [date(1, 1, 1), date(9999, 12, 31)])
def test_any_date_of_the_erp_is_taken(cell, api, due):
    make_released(cell, "in the cell", due=due)
    order_of(cell, "1", 2, due=due)
    assert list(proposed(api)) == ["1"]
    assert api.post(f"{API}release-preview/", {"orders": ["1"]}).status_code == 200
    assert api.get(f"{API}orders/1/").json()["late_for_erp"] == (due.year == 1)
