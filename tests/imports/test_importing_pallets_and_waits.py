from datetime import datetime

import pytest

from planning.imports.importing import offer
from planning.orders.decisions import decide
from tests.bookings.floor import load_of, replan_asked, work
from tests.imports.files import ORDER_HEADER, column, daily_list, field_sample, imported, lines, refusal, xlsx
from tests.shop import ZONE, at, make_released

ROUTING = "item,operation,minutes,fixture,tools"
WITH_MATERIAL = f"{ORDER_HEADER},ready,ready_at"


def waits(cell, item="P1"):
    return dict(cell.items.get(code=item).operations.values_list("code", "wait_minutes"))


def test_a_step_with_no_fixture_and_no_tools_is_a_wait_before_the_next(cell):
    run = imported(cell, "routings", field_sample("routings-outside-step.csv"))
    assert waits(cell) == {"10": 0, "30": 2880}
    assert "taken as a wait: 20 of P1." in run.notes[0]


def test_waits_add_up_and_those_at_either_end_are_named_and_left_out(cell):
    steps = ["P1,5,60,,", "P1,10,30,A,T1", "P1,20,20000,,", "P1,25,15,,-", "P1,30,30,B,T1", "P1,40,60,,none"]
    run = imported(cell, "routings", lines(ROUTING, *steps))
    assert waits(cell) == {"10": 0, "30": 20015}
    assert run.notes[1].endswith("between no two operations: 5 of P1, 40 of P1.")


def test_a_step_that_has_tools_still_needs_its_fixture():
    assert "column fixture: is empty" in str(refusal("routings", lines(ROUTING, "P1,10,30,,T1")))


def test_set_ups_are_read_in_any_unit_and_stay_when_a_later_file_lacks_the_columns(cell):
    imported(cell, "routings", lines(f"{ROUTING},Set-ups,Setup time (h),Wait (h)", "P1,10,30,A,T1,2,0.5,4"))
    imported(cell, "routings", lines(ROUTING, "P1,10,35,A,T1"))
    step = cell.items.get(code="P1").operations.get()
    assert (step.minutes, step.setups, step.setup_minutes, step.wait_minutes) == (35, 2, 30, 240)


def test_a_clamped_load_follows_its_pallet_to_the_shops_own_number(cell):
    order = make_released(cell, "A")
    work(order, "clamp")
    imported(cell, "fixtures", lines("fixture,pallets", "A,11 12", "B,1-3"))
    assert list(cell.fixtures.values_list("count", "pallets")) == [(2, [11, 12]), (3, [1, 2, 3])]
    assert load_of(order).pallet == 11


@pytest.mark.parametrize(
    ("rows", "cause"),
    [
        (["fixture,count,pallets", "A,2,7"], "one number for each of the 2"),
        (["fixture,count,pallets", "A,1,7A", "B,1,7a"], "of pallet 7 is in row 2 already"),
        (["fixture,count,pallets", "A,2,7.8"], "not a list of numbers"),
        (["fixture,count", "B,3"], "it is on pallets 3 4"),
    ],
)
def test_pallet_numbers_that_cannot_be_are_refused(cell, rows, cause):
    cell.fixtures.filter(code="B").update(pallets=[3, 4])
    run = offer(cell, "planner", "fixtures", lines(*rows))
    assert cause in f"{run.summary} {run.faults}"
    assert list(cell.fixtures.values_list("count", "pallets")) == [(2, []), (2, [3, 4])]


@pytest.mark.parametrize(
    ("written", "moment"),
    [
        ("2027-01-12", "2027-01-12T00:00"),
        ("12 Jan 2027 2:30 PM", "2027-01-12T14:30"),
        ("2027-01-12T13:30Z", "2027-01-12T14:30"),
        (46399.5, "2027-01-12T12:00"),
        (datetime.fromisoformat("2027-01-12 14:30"), "2027-01-12T14:30"),
    ],
)
def test_the_time_of_the_material_is_in_the_cells_zone(written, moment):
    content = xlsx([["order", "item", "quantity", "due", "ready_at"], ["A", "P1", 1, "2027-01-29", written]])
    assert column("ready_at", "orders", content, time_zone=ZONE) == [f"{moment}:00+01:00"]


def test_the_due_dates_tell_day_from_month_in_the_time_of_the_material():
    content = lines(WITH_MATERIAL, "A,P1,1,29-01-2027,no,12-01-2027 9:00")
    assert column("ready_at", "orders", content) == ["2027-01-12T09:00:00"]


def test_material_that_is_announced_can_be_planned_on_until_it_is_overdue(cell, clock):
    row = "A,P1,1,2027-01-29,no,2027-01-12 10:00"
    daily_list(cell, row, header=WITH_MATERIAL)
    assert (cell.orders.get().material_comes, cell.orders.get().blocked) == (at("2027-01-12 10:00"), "")
    clock.move_to(at("2027-01-13 06:00"))
    daily_list(cell, row, header=WITH_MATERIAL)
    assert cell.orders.get().blocked == "Material is missing"


def test_a_planners_time_stands_until_the_erp_says_something_new(cell):
    order = make_released(cell, "A")
    decide(cell, "planner", order, {"ready_at": at("2027-01-11 15:00")})
    cell.plan_runs.all().delete()
    daily_list(cell, "A,I-A,1,2027-01-29,yes,", header=WITH_MATERIAL)
    assert (cell.orders.get().ready_at, replan_asked(cell)) == (at("2027-01-11 15:00"), False)
    daily_list(cell, "A,I-A,1,2027-01-29,no,2027-01-12 10:00", header=WITH_MATERIAL)
    assert (cell.orders.get().ready_at, replan_asked(cell)) == (at("2027-01-12 10:00"), True)
