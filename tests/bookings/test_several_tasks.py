import pytest

from shopfloor.floor.agenda import open_steps
from tests.bookings.floor import API, do, magazine, replan_asked, step, stored_state, undo_last, work
from tests.shop import at, make_released, operation, plan_now


@pytest.fixture
def tooling(cell):
    work(make_released(cell, "A", operations=[operation(tools=["T3", "T4"])]), "clamp")
    plan_now(cell)
    return list(open_steps(cell).exclude(tool="").values_list("pk", flat=True))


def post(api, **body):
    return api.post(f"{API}/bookings/", body, format="json")


def test_they_are_booked_in_the_plans_order_count_once_and_are_undone_together(cell, api, tooling, clock):
    before = stored_state(cell)
    clock.shift(20 * 60)
    first = post(api, tasks=tooling[::-1])
    clock.shift(60)
    again = post(api, tasks=tooling)

    assert (first.status_code, again.status_code, again.json()["id"]) == (201, 200, first.json()["id"])
    assert first.json()["text"] == "Put tool T3 into pocket 3. Put tool T4 into pocket 4"
    assert (cell.bookings.filter(kind="change_tool").count(), replan_asked(cell)) == (2, False)
    undo_last(cell)
    assert stored_state(cell) == before


@pytest.mark.parametrize("spoilt", [lambda tasks: tasks[1:], lambda tasks: [*tasks, 999_999]])
def test_none_is_booked_if_one_cannot_be(cell, api, tooling, spoilt):
    before = stored_state(cell)
    assert post(api, tasks=spoilt(tooling)).status_code == 409
    assert stored_state(cell) == before


def test_one_that_is_booked_already_does_not_hold_up_the_rest(cell, api, tooling):
    post(api, task=tooling[0])
    assert post(api, tasks=tooling).status_code == 201
    assert {"T3", "T4"} <= magazine(cell).keys()


@pytest.mark.parametrize("body", [{}, {"tasks": []}, {"task": 1, "tasks": [1]}, {"tasks": ["x"]}, {"tasks": [1] * 201}])
def test_a_request_names_one_task_or_a_list(cell, api, body):
    assert post(api, **body).status_code == 400


def test_a_task_that_the_new_plan_has_dropped_is_booked_only_if_it_was_done_anyway(cell, api, tooling):
    do(cell, "put-tool", tool="T5", pocket=3)
    do(cell, "remove-tool", tool="T5")
    do(cell, "take-off", load=cell.loads.get().pk)
    do(cell, "material", order="A")
    plan_now(cell)

    assert post(api, tasks=tooling).json()["code"] == "plan_changed"
    assert post(api, tasks=tooling, anyway=True).status_code == 201
    assert (magazine(cell)["T3"], replan_asked(cell)) == (3, True)


def test_an_end_that_is_booked_with_later_work_keeps_its_time(cell, clock):
    order = make_released(cell, "A")
    work(order, "clamp start_load")
    plan_now(cell)
    clock.move_to(at("2027-01-11 09:05"))

    do(cell, "task", tasks=[step(cell, kind).pk for kind in ("end_load", "unclamp")], strict=True)

    assert (order.loads.get().ended_at, replan_asked(cell)) == (at("2027-01-11 09:00"), False)


@pytest.mark.parametrize(("breaks", "started"), [([{"start": "08:50", "end": "09:20"}], "09:00"), ([], "09:20")])
def test_a_change_of_loads_in_a_break_is_booked_at_the_time_when_the_pool_made_it(cell, clock, breaks, started):
    cell.shift_patterns.filter(start="06:00").update(breaks=breaks)
    work(make_released(cell, "A"), "clamp start_load")
    work(make_released(cell, "B"), "clamp")
    plan_now(cell)
    clock.move_to(at("2027-01-11 09:20"))

    do(cell, "task", tasks=[step(cell, kind).pk for kind in ("end_load", "start_load")], strict=True)

    assert (cell.loads.get(state="running").started_at, replan_asked(cell)) == (at(f"2027-01-11 {started}"), not breaks)
