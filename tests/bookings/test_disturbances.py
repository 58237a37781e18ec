import pytest

from planning.rulebook.saying import Refused
from tests.bookings.floor import API, do, load_of, magazine, replan_asked, work
from tests.shop import at, make_released, operation, plan_now


def test_a_breakdown_holds_the_running_load_for_as_long_as_it_really_lasts(cell, clock):
    order = make_released(cell, "A", 2)
    work(order, "clamp start_load")
    clock.move_to(at("2027-01-11 08:20"))

    do(cell, "machine-down", minutes=120)
    assert plan_now(cell).plan.loads[0].end == at("2027-01-11 11:00")

    clock.move_to(at("2027-01-11 08:50"))
    do(cell, "machine-up")
    assert replan_asked(cell)
    assert plan_now(cell).plan.loads[0].end == at("2027-01-11 09:30")
    assert cell.downtimes.values_list("end", "over").get() == (at("2027-01-11 08:50"), True)


def test_a_new_expected_end_changes_the_same_breakdown(cell):
    make_released(cell, "A")
    do(cell, "machine-down", minutes=30)

    do(cell, "machine-down", until=at("2027-01-11 12:00"))

    assert cell.downtimes.count() == 1
    assert plan_now(cell).plan.loads[0].start == at("2027-01-11 12:00")


def test_no_load_starts_while_the_machine_is_down(cell):
    order = make_released(cell, "A")
    do(cell, "machine-down")

    with pytest.raises(Refused, match="The machine is down"):
        work(order, "clamp start_load")


@pytest.mark.parametrize("until", ["2027-01-11T07:00:00+01:00", "9999-12-31T00:00:00Z", "0001-01-01T00:00:00+14:00"])
def test_a_breakdown_ends_in_the_foreseeable_future(cell, api, until):
    assert api.post(f"{API}/disturbances/machine-down/", {"until": until}).status_code in (400, 409)
    assert not cell.downtimes.exists()


def test_a_broken_tool_with_a_replacement_is_prepared_and_inserted_again(cell):
    make_released(cell, "A")

    do(cell, "tool-broken", tool="T1")

    assert "T1" not in magazine(cell)
    assert [task.kind for task in plan_now(cell).plan.tasks if task.tool == "T1"] == ["prepare_tool", "change_tool"]


@pytest.mark.parametrize(
    ("trouble", "over", "reason"),
    [
        (("tool-broken", {"tool": "T1", "replacement": False}), ("tool-back", {"tool": "T1"}), "Tool T1 is out"),
        (
            ("fixtures-out", {"fixture": "A", "out": 2}),
            ("fixtures-out", {"fixture": "A", "out": 0}),
            "fixture A is out",
        ),
        (("material", {"order": "A"}), ("material", {"order": "A", "ready": True}), "Material is missing"),
        (("program", {"order": "A"}), ("program", {"order": "A", "ready": True}), "Program is not ready"),
    ],
)
def test_work_that_lacks_something_waits_until_that_is_back(cell, api, trouble, over, reason):
    make_released(cell, "A")
    make_released(cell, "B", operations=[operation(fixture="B", tools=["T2"])])

    assert api.post(f"{API}/disturbances/{trouble[0]}/", trouble[1]).status_code == 201
    assert replan_asked(cell)
    plan = plan_now(cell).plan
    assert [load.key.order for load in plan.loads] == ["B"]
    assert reason in plan.unplanned[0].reason

    assert api.post(f"{API}/disturbances/{over[0]}/", over[1]).status_code == 201
    assert replan_asked(cell)
    assert len(plan_now(cell).plan.loads) == 2


def test_a_clamped_load_without_its_program_lets_the_others_go_first(cell):
    work(make_released(cell, "A"), "clamp")
    make_released(cell, "B")

    do(cell, "program", order="A")

    assert [load.key.order for load in plan_now(cell).plan.loads] == ["B", "A"]


def test_a_first_run_asks_for_a_first_article_until_the_program_is_said_to_be_proven(cell, clock):
    clock.move_to(at("2027-01-11 21:30"))
    order = make_released(cell, "A", 2)

    do(cell, "first-run", order="A", operation="10")
    assert plan_now(cell).problem.orders[0].operations[0].inspect_minutes == 30

    work(order, "clamp start_load end_load")
    assert cell.loads.get(part=2).needs_watching
    do(cell, "first-run", order="A", operation="10", proven=True)
    assert plan_now(cell).problem.orders[0].operations[0].inspect_minutes is None


def test_a_load_running_late_pushes_the_rest_back(cell):
    order = make_released(cell, "A")
    make_released(cell, "B")
    work(order, "clamp start_load")

    do(cell, "running-late", load=load_of(order).pk, minutes=25)
    do(cell, "running-late", load=load_of(order).pk, minutes=25)  # A double tap.

    assert plan_now(cell).plan.loads[1].start == at("2027-01-11 09:25")


def test_a_load_that_is_broken_off_and_taken_off_is_planned_again_from_its_clamping(cell):
    order = make_released(cell, "A")
    work(order, "clamp start_load")

    do(cell, "interrupt", load=load_of(order).pk)
    do(cell, "take-off", load=load_of(order).pk)

    assert [task.kind for task in plan_now(cell).plan.tasks] == ["clamp", "unclamp"]
