import pytest

from planning.rulebook.model.records import decode, encode
from shopfloor.engine import METHODS
from shopfloor.runs.real_cell import scenario_of
from shopfloor.simulation.changes import Change
from shopfloor.simulation.run import simulate
from shopfloor.simulation.scenario import Scenario
from tests.bookings.floor import follow_the_plan
from tests.release.morning import API, SCREEN, X1, daily_list
from tests.shop import at, make_order, make_released, operation, plan_now
from tests.simulation.cells import SMALL
from tests.simulation.test_simulate_a_real_shop import REAL

ON_M2 = [operation(machines=("M2",))]


def test_an_order_is_ready_if_any_of_its_machines_can_cut_it(cell):
    cell.further_machines.update(magazine_slots=9)
    cell.refresh_from_db()
    wide = ["W", "T5", "T6", "T7", "T8"]
    for number, machines in {"any": None, "small": ("M1",), "unknown": ("M9",)}.items():
        make_order(cell, number, operations=[operation(tools=wide, machines=machines)])
    assert {row.order.number: list(row.reasons) for row in daily_list(cell).rows} == {
        "any": [],
        "small": ["Operation 10: on M1: Its tools need 7 slots, but the magazine has only 6"],
        "unknown": ["Operation 10: machine M9 is unknown"],
    }


def test_the_limit_holds_for_the_pool_and_for_each_machine(cell, api, signed_in):
    make_released(cell, "in", 35, ON_M2)
    make_order(cell, "bound", 10, ON_M2)
    make_order(cell, "free", 40)
    release = api.get(f"{API}release/?release=rule").json()
    assert [line["order"] for line in release["proposed"]] == ["free"]
    assert release["machines"][1] == {"machine": "M2", "limit_hours": 40, "own_hours": 35}
    assert "Only on M2" in signed_in("planner").get(SCREEN).text
    assert "45.0 h that only M2 can cut" in api.post(f"{API}release/", {"orders": ["bound"]}).json()["detail"]


def test_one_machine_can_be_short_while_the_pool_has_hours_to_spare(cell, api):
    make_released(cell, "A", 40, ON_M2, X1, due=X1)
    cell.downtimes.create(machine=1, start=at("2027-01-11 08:00"), end=at("2027-01-11 10:00"))
    today, tomorrow = api.get(f"{API}capacity/").json()["days"][:2]
    assert [own["available_hours"] for own in today["machines"]] == [12, 14]
    assert today["available_hours"] + tomorrow["available_hours"] > 40
    # Its one set-up gives the night an hour.
    assert tomorrow["short_hours"] == tomorrow["machines"][1]["short_hours"] >= 9
    assert tomorrow["machines"][0]["short_hours"] == 0


def test_results_and_plan_pages_go_by_machine(cell, clock, api, signed_in):
    make_released(cell, "A", operations=[operation(minutes=30, machines=("M1",))])
    make_released(cell, "B", operations=[operation(minutes=90, tools=["T5"], machines=("M2",))])
    plan_now(cell)
    client = signed_in("planner")
    matrix = client.get("/cells/C1/plan/matrix/?machine=M2").text
    assert "T5" in matrix
    assert "A · op 10" not in matrix
    assert all(code in client.get("/cells/C1/plan/").text for code in ("M1", "M2"))
    follow_the_plan(cell, clock)
    results = api.get(f"{API}results/").json()
    by_machine = [(own["machine"], own["spindle_hours"], own["insertions"]) for own in results["machines"]]
    assert by_machine == [("M1", 0.5, 0), ("M2", 1.5, 1)]


def test_a_study_has_the_cells_machines(cell):
    make_order(cell, "A", 3, ON_M2)
    scenario = scenario_of(cell)
    assert [(machine.id, machine.magazine) for machine in scenario.machines] == [
        ("M1", ("T1", "T2")),
        ("M2", ("T3", "T4")),
    ]
    assert decode(Scenario, encode(scenario), "") == scenario
    assert simulate(scenario, "stepwise", 5, seed=1).orders_finished


@pytest.mark.long
@pytest.mark.parametrize("method", METHODS)
def test_a_week_of_a_real_shop_with_a_second_machine_is_valid(method):
    assert simulate(Change("machine", 1).applied_to(REAL), method, 6, seed=3, iterations=100).orders_finished


def test_one_more_machine_cuts_more_where_there_is_work_for_it():
    busy = Change("pallet-places", 3).applied_to(Change("demand", 100).applied_to(SMALL))
    one, two = (simulate(cell, "due-date", 10, seed=1) for cell in (busy, Change("machine", 1).applied_to(busy)))
    assert two.spindle_hours > 1.15 * one.spindle_hours
