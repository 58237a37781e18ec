"""Urgent lots go whole and first, and what can wait gets room only for a night that they cannot fill."""

from datetime import date

import pytest

from shopfloor.forecast.renewing import renew
from tests.release.morning import API, SCREEN, X1, X2, daily_list, offer_on, order_of, press
from tests.shop import make_order, operation

RELEASE = f"{API}release/"
OVERDUE = date(2027, 1, 8)


def parts(answer):
    return {pick["order"]: pick.get("quantity", "all") for pick in answer["proposed"]}


def test_overdue_lots_go_whole_before_any_that_can_wait(cell, api):
    order_of(cell, "in the cell", 20, X2)
    make_order(cell, "two", 2, [operation(minutes=150)], due=OVERDUE)
    order_of(cell, "five", 5, due=OVERDUE)
    pressed = order_of(cell, "low ratio", 10, due=date(2027, 1, 15))
    cell.orders.filter(pk=pressed.pk).update(remaining_hours=130)
    for number in "AB":
        order_of(cell, number, 2, due=date(2027, 1, 19))
    renew(cell)
    answer = api.get(RELEASE).json()
    assert parts(answer) == {"two": "all", "five": "all", "low ratio": "all"}
    assert answer["reasons"]["two"] == "Overdue"
    assert answer["reasons"]["low ratio"] == "Needs more hours than are left until its date"
    assert answer["reasons"]["A"].startswith("Can wait")
    assert not any(";" in reason or "," in reason for reason in answer["reasons"].values())


def test_where_not_all_urgent_lots_fit_the_short_ones_go_first(cell, api):
    order_of(cell, "in the cell", 28, X2)
    for number, hours in (("long", 12), ("short", 4), ("middling", 8)):
        make_order(cell, number, hours, [operation(unattended=False)], due=X2)
    assert parts(api.get(RELEASE).json()) == {"short": "all", "middling": "all"}


@pytest.mark.parametrize(("unattended", "due"), [(True, OVERDUE), (True, date(2026, 3, 2)), (False, OVERDUE)])
def test_work_that_can_wait_passes_an_urgent_lot_only_for_the_night(cell, api, unattended, due):
    make_order(cell, "urgent", 80, [operation(unattended=False)], due=due)
    make_order(cell, "relaxed", 10, [operation(minutes=150, fixture="B", unattended=unattended)])
    answer = api.get(RELEASE).json()
    if unattended:
        assert parts(answer)["relaxed"] <= 2
        assert answer["reasons"]["relaxed"] == "Fills a night that the urgent work cannot fill"
    else:
        assert parts(answer) == {"urgent": 40}


def test_an_urgent_lot_passes_the_limit_by_up_to_an_hour_and_only_the_proposal_may(cell, api, signed_in):
    order_of(cell, "in the cell", 35, X2)
    make_order(cell, "five", 5, [operation(minutes=68)], due=OVERDUE)
    make_order(cell, "other", 1, [operation(minutes=330)], due=date(2027, 3, 1))
    assert parts(api.get(RELEASE).json()) == {"five": "all"}
    assert api.post(RELEASE, {"orders": ["other"]}).json()["code"] == "past_limit"
    planner = signed_in("planner")
    page = planner.get(SCREEN)
    assert "so that an urgent lot goes whole" in page.text
    assert "Released 1 order, 5.7 h" in press(planner, SCREEN, offer_on(page)).text


@pytest.mark.parametrize(("minutes", "taken"), [(120, 3), (300, 4)])
def test_a_single_part_stays_behind_only_if_it_is_large(cell, api, minutes, taken):
    order_of(cell, "in the cell", 40 - 4 * minutes // 60, X2)
    make_order(cell, "five", 5, [operation(minutes=minutes, unattended=False)], due=X1)
    assert parts(api.get(RELEASE).json()) == {"five": taken}


def test_the_next_by_date_is_not_passed_over_for_its_tools(cell, api):
    make_order(cell, "awkward", 1, [operation(minutes=20, tools=["T5", "T6", "T7"])], due=date(2027, 2, 1))
    for number in range(12):
        order_of(cell, f"easy {number}", 5, due=date(2027, 2, 2))
    assert "awkward" in parts(api.get(RELEASE).json())


def test_an_order_that_the_forecast_has_late_is_never_said_to_be_able_to_wait(cell, api):
    for number in range(12):
        order_of(cell, f"W{number}", 20, due=date(2027, 1, 22) if number else X2)
    renew(cell)
    reasons, expected = api.get(RELEASE).json()["reasons"], daily_list(cell).expected
    waiting = {number for number, reason in reasons.items() if reason.startswith("Can wait")}
    late = {number for number in reasons if expected[number].is_late}
    assert waiting
    assert {reasons[number] for number in late} == {"Its turn has not come yet"}
    assert all(reasons[number].split()[2] == str(expected[number].days_to_spare) for number in waiting)


@pytest.mark.parametrize(("due", "cell_due"), [(X2, "2027-01-13"), (date(2027, 1, 22), "2027-01-14")])
def test_an_order_entered_by_hand_is_forced_into_a_full_day_only_if_it_is_due_then(cell, api, due, cell_due):
    cell.workload_limit_hours = 60
    cell.save()
    order_of(cell, "in the cell", 34, X2)
    order_of(cell, "entered", 12, due=due, entered_by_hand=True)
    assert [pick["due"] for pick in api.get(RELEASE).json()["proposed"]] == [cell_due]
