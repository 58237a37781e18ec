import pytest

from planning.rulebook.saying import say
from tests.release.morning import API, SCREEN, X1, X2, X, daily_list, in_cell, order_of, press

ORDER = f"{API}orders/0012/"


@pytest.mark.parametrize(
    ("field", "posted", "value", "words"),
    [
        ("held", "true", True, "Put it on hold"),
        ("material_ready", "false", False, "Marked the material as missing"),
        ("program_ready", "false", False, "Marked the program as missing"),
        ("priority", "3", 3, "Changed the priority from 1 to 3"),
        ("cell_due", "2027-01-12", "2027-01-12", "Moved the cell due day from Wed 13 Jan to Tue 12 Jan"),
    ],
)
def test_page_and_api_decide_alike_and_replan(cell, api, signed_in, field, posted, value, words):
    order_of(cell, "0012", 1, X2)
    other = order_of(cell, "other", 1, X2)
    assert api.patch(ORDER, {field: value}).json()[field] == value
    assert cell.plan_runs.count() == 1
    assert words in press(signed_in("planner"), f"{SCREEN}orders/{other.pk}/", {field: posted}).text
    assert list(cell.actions.values_list("who", "text")) == [("planner", words), ("mapics", words)]


def test_a_decision_repeated_is_recorded_once(cell, api):
    order_of(cell, "0012", 1)
    api.patch(ORDER, {"held": True})
    api.patch(ORDER, {"held": True})
    assert (cell.actions.count(), cell.plan_runs.count()) == (1, 0)


def test_material_can_be_marked_as_arrived_and_left_to_the_erp_again(cell, signed_in):
    address, planner = f"{SCREEN}orders/{order_of(cell, '1', 1, erp_ready=False).pk}/", signed_in("planner")
    press(planner, address, {"material_ready": "true"})
    assert daily_list(cell).proposal == {"1": X2}
    press(planner, address, {"material_ready": "unknown"})
    assert daily_list(cell).proposal == {}


def test_a_refused_decision_takes_the_others_with_it(cell, api):
    order_of(cell, "0012", 1, X)
    assert api.patch(ORDER, {"cell_due": X1, "status": "moved"}).json()["code"] == "released"
    assert (in_cell(cell), cell.actions.count()) == ({"0012": X}, 0)


@pytest.mark.parametrize(
    ("fields", "body", "status"),
    [
        ({}, {"cell_due": X1}, 409),
        ({}, {"status": "closed"}, 409),
        ({"entered_by_hand": True}, {"status": "closed"}, 200),
        ({"status": "finished"}, {"status": "open"}, 409),
        ({}, {"status": "released"}, 400),
        ({}, {"priority": 11}, 400),
        ({}, {"flag": "mine"}, 400),
    ],
)
def test_an_orders_state_limits_what_can_be_decided(cell, api, fields, body, status):
    order_of(cell, "0012", 1, **fields)
    assert api.patch(ORDER, body).status_code == status


def test_a_bad_value_on_the_page_names_its_field(cell, signed_in):
    order = order_of(cell, "1", 1)
    assert (
        "Priority: Enter a whole" in press(signed_in("planner"), f"{SCREEN}orders/{order.pk}/", {"priority": "x"}).text
    )


def test_a_flag_that_is_taken_note_of_leaves_no_code_behind(cell, api):
    values = {"item": "B", "released": "A"}
    order_of(cell, "0012", 1, X, flag=say("orders.erp_has_other_item", **values))
    before = api.get(ORDER).json()["flag_said"]
    assert api.patch(ORDER, {"flag": ""}).json()["flag_said"] is None
    assert before == {"code": "orders.erp_has_other_item", "values": values}


def test_the_erps_change_shows_until_the_planner_takes_note(cell, signed_in):
    order, planner = order_of(cell, "1", 1, X, flag="No longer listed"), signed_in("planner")
    assert "The ERP has changed 1 order" in planner.get(SCREEN).text
    assert "The ERP has changed" not in press(planner, f"{SCREEN}orders/{order.pk}/", {"flag": ""}).text
    assert "No longer listed" in cell.actions.get().text
