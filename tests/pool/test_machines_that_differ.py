import re
from dataclasses import replace
from datetime import timedelta
from statistics import fmean

import pytest
from django.urls import reverse
from django.utils import timezone

from planning.models import Operation
from planning.orders.parts import progress_of
from planning.orders.rerouting import take_routing
from planning.rulebook.model.records import decode, encode
from shopfloor.runs.real_cell import scenario_of
from shopfloor.runs.snapshot import snapshot
from shopfloor.simulation.chance import draw_fate
from shopfloor.simulation.changes import Change
from shopfloor.simulation.run import Run
from shopfloor.simulation.scenario import Scenario
from tests.bookings.floor import API, do, load_of, work
from tests.release.morning import daily_list
from tests.shop import add_machine, at, make_cell, make_order, make_released, operation, plan_now
from tests.simulation.cells import SMALL

SLOW_ON_M2 = operation(minutes=60, tools=(), machine_minutes={"M2": 90})


def planned(cell):
    return snapshot(cell, timezone.now()).orders[0].operations[0]


def test_a_plan_is_told_only_of_the_cells_own_machines(cell):
    make_released(cell, "A", operations=[operation(machine_minutes={"M2": 90, "M9": 10, "m1": 20})])
    assert (planned(cell).minutes, planned(cell).machine_minutes) == (60, {"M2": 90})
    add_machine(cell, "M9")
    assert planned(cell).machine_minutes == {"M2": 90, "M9": 10}


@pytest.mark.parametrize(("code", "minutes"), [("M1", 60), ("M2", 90), ("Other", 60)])
def test_an_only_machine_takes_the_minutes_under_its_name(users, clock, code, minutes):
    alone = make_cell("C2", machine_code=code)
    order = make_released(alone, "A", operations=[replace(SLOW_ON_M2, machines=("M1", "M2"))])
    assert (planned(alone).minutes, planned(alone).machine_minutes) == (minutes, {})
    assert (order.loads.get().length, daily_list(alone).released.hours) == (timedelta(minutes=minutes), minutes / 60)


def test_a_machine_with_minutes_of_its_own_keeps_its_name_but_can_be_deleted(cell, api):
    make_released(cell, "A", operations=[SLOW_ON_M2])
    assert api.patch(f"{API}/machines/M2/", {"code": "Old"}).status_code == 409
    assert api.delete(f"{API}/machines/M2/").status_code == 204
    cell.refresh_from_db()
    assert (planned(cell).minutes, planned(cell).machine_minutes) == (60, {})


def test_shared_work_counts_as_each_machine_cutting_it_for_equally_long(cell, signed_in):
    """In three hours M1 cuts three loads and M2 two."""
    order = make_order(cell, "shared", 5, [SLOW_ON_M2])
    make_released(cell, "own", 2, [replace(SLOW_ON_M2, machines=("M2",))])
    daily = daily_list(cell)
    assert daily.by_number["shared"].hours == pytest.approx(6)
    assert (daily.released.hours, daily.released.confined) == (3, {frozenset(["M2"]): 3})
    assert progress_of(order)[0].hours_left == pytest.approx(6)
    assert "(M2: 1 h 30" in signed_in("planner").get(reverse("order", args=["C1", order.pk])).text


def test_work_that_the_fast_machine_has_no_room_for_counts_at_the_slow_ones_minutes(cell):
    cell.further_machines.update(magazine_slots=9)
    cell.refresh_from_db()
    make_order(cell, "A", 2, [replace(SLOW_ON_M2, tools=("W", "T5", "T6", "T7", "T8"))])
    assert daily_list(cell).by_number["A"].hours == 3


def test_capacity_tells_what_a_slow_machines_hours_are_worth(cell, api, signed_in):
    make_order(cell, "A", 5, [SLOW_ON_M2])
    assert "takes 50% longer" in signed_in("viewer").get("/cells/C1/capacity/").text
    fast, slow = api.get(f"{API}/capacity/").json()["days"][1]["machines"]
    assert fast["effective_hours"] == fast["available_hours"] == slow["available_hours"] > 0
    assert slow["effective_hours"] == pytest.approx(slow["available_hours"] / 1.5, abs=0.01)


@pytest.mark.parametrize(("machine", "minutes"), [("M1", 60), ("M2", 90)])
def test_a_load_takes_its_machines_minutes_in_the_books(cell, api, clock, machine, minutes):
    order = make_released(cell, "A", operations=[SLOW_ON_M2])
    work(order, "clamp")
    do(cell, "work", kind="start_load", load=load_of(order).pk, machine=machine)
    assert load_of(order).running_until == timezone.now() + timedelta(minutes=minutes)
    clock.shift(timedelta(minutes=120))
    work(order, "end_load unclamp")
    assert cell.events.get(kind="load_done").details["minutes"] == minutes
    assert api.get(f"{API}/results/").json()["total"]["spindle_hours"] == minutes / 60


@pytest.mark.parametrize(("given", "expected"), [({}, [60, 90]), ({"minutes": 15}, [15, 15])])
def test_rework_takes_each_machines_minutes_unless_it_is_given_its_own(cell, given, expected):
    order = make_released(cell, "A", operations=[SLOW_ON_M2])
    work(order, "clamp")
    do(cell, "work", kind="start_load", load=load_of(order).pk, machine="M2")
    work(order, "end_load unclamp")
    do(cell, "rework", order="A", part=1, **given)
    again = order.loads.get(rework=True)
    assert [again.minutes_on(number) for number in (1, 2)] == expected


def test_a_released_order_keeps_its_minutes_until_it_takes_the_routing(cell, api):
    order = make_released(cell, "A", operations=[SLOW_ON_M2])
    [step] = api.get(f"{API}/items/I-A/").json()["operations"]
    api.patch(f"{API}/items/I-A/", {"operations": [step | {"machine_minutes": {"M2": 80, "M1": 60}}]}, format="json")
    assert planned(cell).machine_minutes == {"M2": 90}
    take_routing(cell, "planner", order)
    assert order.operations.get().machine_minutes == {"M2": 80}


@pytest.mark.parametrize(
    ("values", "cause"),
    [
        ({"machine_minutes": {"M2": 0}}, "from 0.1 to 10000"),
        ({"machine_minutes": {"M2": "nan"}}, "machine_minutes|from 0.1"),
        ({"machine_minutes": {"M1 M2": 5}}, "not a machine's name"),
        ({"machine_minutes": ["M2"]}, "dictionary"),
        ({"machine_minutes": {"M2": 5}, "machines": ["M1"]}, "not among its machines"),
    ],
)
def test_minutes_that_cannot_be_are_refused(cell, api, values, cause):
    body = {"code": "P", "operations": [{"code": "10", "minutes": 30, "fixture": "A"} | values]}
    reply = api.post(f"{API}/items/", body, format="json")
    assert (reply.status_code, bool(re.search(cause, reply.text)), cell.items.count()) == (400, True, 0)


@pytest.mark.parametrize(
    ("typed", "outcome"),
    [
        ("M2 = 42.5", {"M2": 42.5}),
        ("M1 M2: 40 min; M3=50,M4=70", {"M1": 40, "M2": 40, "M3": 50, "M4": 70}),
        ("", {}),
        ("M2 = 42,5", "with a point"),
        ("M2", "Cannot read"),
        ("M2 = 1, M2 = 2", "M2 is there twice"),
    ],
)
def test_the_routing_form(cell, signed_in, typed, outcome):
    item = make_order(cell, "A", operations=[SLOW_ON_M2]).item
    planner, address = signed_in("planner"), f"/cells/C1/setup/items/{item.pk}/"
    assert 'value="M2 = 90"' in planner.get(address).text
    step = {"code": "10", "minutes": 60, "fixture": "A", "parts_per_load": 1, "machine_minutes": typed}
    form = {"code": item.code, "form-TOTAL_FORMS": 1, "form-INITIAL_FORMS": 1}
    reply = planner.post(address, form | {f"form-0-{name}": value for name, value in step.items()})
    if isinstance(outcome, str):
        assert outcome in reply.text
    assert Operation.objects.get().machine_minutes == (outcome if isinstance(outcome, dict) else {"M2": 90})


def test_a_cell_with_one_machine_shows_nothing_of_it(cell, api, signed_in):
    item = make_order(cell, "A").item
    planner, address = signed_in("planner"), f"/cells/C1/setup/items/{item.pk}/"
    assert "Minutes by machine" in planner.get(address).text
    cell.further_machines.all().delete()
    assert "Minutes by machine" not in planner.get(address).text
    assert "machine_minutes" not in api.get(f"{API}/items/I-A/").text


def test_a_machine_added_in_a_what_if_is_as_fast_as_the_first_and_meets_the_same_orders(cell):
    make_order(cell, "A", 5, [operation(minutes=90, machine_minutes={"M1": 60})])
    today = decode(Scenario, encode(scenario_of(cell)), "scenario")
    more = Change("machine", 1).applied_to(today)
    assert [more.products[0].operations[0].minutes_on(one.id) for one in more.machines] == [60, 90, 60]
    before, after = (draw_fate(replace(one, demand=20), 5, seed=1).orders for one in (today, more))
    assert [(one.day, one.hours) for one in after] == [(one.day, pytest.approx(6)) for one in before]
    real = after[0].real[0]
    assert real.minutes_on("M2") == pytest.approx(1.5 * real.minutes_on("M1"), abs=0.2)


def test_a_simulated_load_takes_the_minutes_of_the_machine_that_cuts_it():
    two = Change("machine", 1).applied_to(SMALL)
    product = replace(SMALL.products[0], operations=(operation(minutes=60, machine_minutes={"new 1": 120}),))
    run = Run(replace(two, products=(product,), demand=40), "due-date", 3, seed=1, iterations=1)
    run.to_the_end(lambda share: None)
    minutes = {"M1": [], "new 1": []}
    for cut in run.floor.cuts:
        minutes[cut.machine].append((cut.end - cut.start).total_seconds() / 60)
    assert [fmean(own) for own in minutes.values()] == pytest.approx([60, 120], rel=0.15)


def test_the_morning_reckons_with_the_minutes_of_the_planned_machine(cell, clock):
    """At the usual minutes it would be through by now."""
    clock.move_to(at("2027-01-11 21:40"))
    step = operation(minutes=400, tools=["T3"], machines=("M1", "M2"), machine_minutes={"M2": 600})
    order = make_released(cell, "A", operations=[step])
    work(order, "clamp")
    plan_now(cell, "due-date")
    do(cell, "pin", load=load_of(order).pk, place=1, machine="M2")
    plan_now(cell, "due-date")
    cell.loads.update(pin=None, machine=1)
    clock.move_to(at("2027-01-12 06:00"))
    do(cell, "confirm-night")
    load = load_of(order)
    assert (load.state, load.machine, load.running_until - load.started_at) == ("running", 2, timedelta(minutes=600))
