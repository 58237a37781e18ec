import pytest
from django.utils import timezone

from planning.rulebook.saying import Refused
from shopfloor.floor.agenda import open_steps, sequence
from shopfloor.floor.floor import Floor
from tests.bookings.floor import API, do, follow_the_plan, load_of, replan_asked, step, stored_state, undo_last, work
from tests.shop import at, make_released, operation, plan_now


def one_for_each(cell, minutes=60, quantity=1):
    for number, fixture, tool in ("A", "A", "T1"), ("B", "B", "T3"):
        yield make_released(cell, number, quantity, [operation(minutes=minutes, fixture=fixture, tools=[tool])])


def planned(cell):
    return {start.load.order.number: start.machine for start in sequence(cell)}


def test_a_plan_is_booked_through_and_the_erp_learns_the_machines(cell, clock, api):
    list(one_for_each(cell))
    make_released(cell, "C", operations=[operation(tools=["T5", "W"], machines=("M2",))])
    plan_now(cell)
    follow_the_plan(cell, clock)
    done = {event.order: event.details["machine"] for event in cell.events.filter(kind="load_done")}
    assert (done, replan_asked(cell)) == ({"A": "M1", "B": "M2", "C": "M2"}, False)
    assert [tool["tool"] for tool in api.get(f"{API}/magazine/").json()["tools"]] == ["T1", "T2"]
    assert {"T5", "W"} < {tool["tool"] for tool in api.get(f"{API}/magazine/?machine=M2").json()["tools"]}


def test_each_machine_cuts_one_load_with_its_own_tools(cell, api):
    a, b = one_for_each(cell)
    plan_now(cell)
    work(a, "clamp")
    with pytest.raises(Refused, match="T1"):
        do(cell, "work", kind="start_load", load=load_of(a).pk, machine="M2")
    work(a, "start_load")
    work(b, "clamp start_load")
    machines = api.get(f"{API}/floor/").json()["machines"]
    assert [(one["machine"], one["running"]["order"]) for one in machines] == [("M1", "A"), ("M2", "B")]


def test_a_load_may_start_on_another_machine_than_planned_but_not_on_a_forbidden_one(cell):
    free = make_released(cell, "A", operations=[operation(tools=[])])
    bound = make_released(cell, "B", operations=[operation(tools=[], machines=("M2",))])
    plan_now(cell)
    work(free, "clamp")
    work(bound, "clamp")
    with pytest.raises(Refused, match="M1"):
        do(cell, "work", kind="start_load", load=load_of(bound).pk, machine="M1")
    assert planned(cell)["A"] == 1
    booking = do(cell, "work", kind="start_load", load=load_of(free).pk, machine="M2")
    assert (booking.text, booking.deviation) == ("Started A · op 10 · part 1 on M2", "out_of_order")


def test_work_leaves_a_machine_that_is_down_even_if_it_was_pinned_there(cell):
    _, b = one_for_each(cell)
    plan_now(cell)
    do(cell, "pin", load=load_of(b).pk, place=1)
    before = stored_state(cell)
    with pytest.raises(Refused, match="Say which machine is meant: M1, M2"):
        do(cell, "machine-down", minutes=3000)
    do(cell, "machine-down", minutes=3000, machine="M2")
    plan_now(cell)
    assert planned(cell) == {"A": 1, "B": 1}
    undo_last(cell)
    assert stored_state(cell) == before


def test_a_load_is_pinned_to_another_machine(cell):
    a, _ = one_for_each(cell)
    plan_now(cell)
    assert do(cell, "pin", load=load_of(a).pk, place=1, machine="M2").text.endswith("pinned to place 1 on M2")
    plan_now(cell)
    assert sequence(cell, 2)[0].load == load_of(a)


def test_a_broken_tool_without_replacement_sends_its_work_to_the_machine_that_has_one(cell):
    do(cell, "put-tool", tool="T1", machine="M2")
    make_released(cell, "A", 2)
    do(cell, "tool-broken", tool="T1", replacement=False, machine="M1")
    assert not plan_now(cell).plan.unplanned
    assert {start.machine for start in sequence(cell)} == {2}
    do(cell, "tool-back", tool="T1")
    cell.refresh_from_db()
    assert not Floor(cell).out_of_service


def test_a_tool_wears_only_where_it_cuts(cell):
    cell.tools.filter(code="T1").update(life_minutes=100)
    do(cell, "put-tool", tool="T1", machine="M2")
    order = make_released(cell, "A", operations=[operation(tool_minutes={"T1": 30}, machines=("M2",))])
    work(order, "clamp start_load")
    assert [row.life_left for row in cell.magazine.filter(tool__code="T1").order_by("machine")] == [None, 70]


def test_each_machine_has_its_night_and_the_morning_confirms_both(cell, clock, api):
    clock.move_to(at("2027-01-11 21:30"))
    a, b = one_for_each(cell, minutes=600)
    plan_now(cell)
    for code, order in ("M1", "A"), ("M2", "B"):
        checklist = api.get(f"{API}/floor/night/?machine={code}").json()
        assert f"{order} · op 10" in str(checklist)
        assert str(checklist).count("· op 10") == str(checklist).count(f"{order} · op 10")
    for one in open_steps(cell).filter(start__lt=at("2027-01-11 22:00")):
        clock.move_to(max(one.start, timezone.now()))
        do(cell, "task", task=one.pk)
    clock.move_to(at("2027-01-12 06:00"))
    booking = do(cell, "confirm-night", made=[], running=load_of(a).pk, also_running=[load_of(b).pk])
    assert booking.text == "Night confirmed: 0 of 2 made, 2 still running"
    assert step(cell, "end_load", machine=2).load == load_of(b)


def test_an_unknown_machine_is_named(cell, api):
    refusal = api.post(f"{API}/disturbances/machine-down/", {"machine": "M9"})
    assert refusal.json()["detail"] == "There is no machine M9. The cell has M1, M2."
