import pytest

from tests.bookings.floor import API, work
from tests.link.machine import Machine
from tests.shop import add_machine, make_released, operation

RESULTS = "/cells/C1/results/"


def cut_a_lot(cell, machine, minutes):
    order = make_released(cell, "A", len(minutes), [operation(minutes=30, tool_minutes={"T1": 28})])
    for part, length in enumerate(minutes, 1):
        pallet = work(order, "clamp", part=part).pallet
        machine.cut(length, pallet=pallet)
        work(order, "unclamp", part=part)
    return order


def test_minutes_that_differ_steadily_are_offered_and_taken(cell, machine, api, signed_in):
    order = cut_a_lot(cell, machine, [24, 23, 41, 25, 24])
    [offer] = api.get(f"{API}/measured-minutes/").json()
    assert (offer["routing_minutes"], offer["minutes"]) == (30, 24)
    assert "Take 24 min" not in signed_in("operator").get(RESULTS).text
    planner, step = signed_in("planner"), order.item.operations.get()
    assert "Take 24 min" in planner.get(RESULTS).text
    for minutes in ("0", "nan", "24.0"):
        assert order.item.operations.get().minutes == 30
        planner.post(f"{RESULTS}minutes/", {"operation": step.pk, "minutes": minutes})
    assert list(order.item.operations.values_list("minutes", "tool_minutes")) == [(24, {"T1": 24})]
    assert (order.operations.get().minutes, api.get(f"{API}/measured-minutes/").json()) == (30, [])


def test_each_machine_learns_its_own(cell, machine, api, signed_in, clock, new_agent):
    add_machine(cell, tools=["T1"])
    slow = Machine(cell, clock, new_agent(name="M2"), number=2)
    order = make_released(cell, "A", 10, [operation(minutes=30)])
    for part in range(1, 11):
        pallet = work(order, "clamp", part=part).pallet
        (slow if part % 2 else machine).cut(41 if part % 2 else 30, pallet=pallet)
        work(order, "unclamp", part=part)
    [offer] = api.get(f"{API}/measured-minutes/").json()
    assert (offer["machine"], offer["routing_minutes"], offer["minutes"]) == ("M2", 30, 41)
    planner, step = signed_in("planner"), order.item.operations.get()
    assert 'name="machine" value="M2"' in planner.get(RESULTS).text
    for code in ("M9", "M2"):
        assert order.item.operations.get().machine_minutes == {}
        planner.post(f"{RESULTS}minutes/", {"operation": step.pk, "minutes": 41, "machine": code})
    assert list(order.item.operations.values_list("minutes", "machine_minutes")) == [(30, {"M2": 41})]
    assert api.get(f"{API}/measured-minutes/").json() == []


@pytest.mark.parametrize("minutes", [[24] * 4, [28, 29, 28, 28, 29], [20, 40, 22, 38, 21]])
def test_too_few_loads_a_small_difference_and_an_unsteady_one_are_not_offered(cell, machine, api, minutes):
    cut_a_lot(cell, machine, minutes)
    assert api.get(f"{API}/measured-minutes/").json() == []


def test_results_show_real_spindle_time_and_stops_by_cause(cell, machine, api, signed_in):
    machine.wait(30)
    for _ in range(6):
        machine.cut(10, until="FEED_HOLD")
        machine.wait(seconds=0.5)
    machine.wait(6)
    machine.alarm("401", "=Servo")
    machine.wait(45)
    machine.agent.lose_the_control()
    machine.wait(15)
    shares = api.get(f"{API}/results/").json()["reported"]
    assert [(one["cause"], one["alarm"], round(60 * one["hours"]), one["count"]) for one in shares] == [
        ("cutting", "", 60, 1),
        ("alarm", "401 =Servo", 45, 1),
        ("idle", "", 30, 1),
        ("unknown", "", 15, 1),
        ("held", "", 6, 1),
    ]
    viewer = signed_in("viewer")
    assert "Gap in the link" in viewer.get(RESULTS).text
    assert "M1,alarm,401 =Servo,0.75,1" in viewer.get(RESULTS, {"export": "stops"}).getvalue().decode()
