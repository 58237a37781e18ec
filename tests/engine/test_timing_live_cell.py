from planning.rulebook.model.problem import LoadState, OpenLoad, Tool
from tests.engine.builders import at, keys, operation, order, problem, tools
from tests.engine.reading import changes, minute, orders_of, starts, tasks, timed


def live(id, state, *operations, **status):
    return order(id, *operations, loads=(OpenLoad("1", (1,), state, **status),))


def wearing(id, cutting, needed="a", **fields):
    return order(id, operation(tools=needed, tool_minutes={"a": cutting}, **fields))


def test_the_running_load_comes_first_and_keeps_its_tool_until_it_ends():
    running = live("R", LoadState.RUNNING, operation(tools="a"), started=at(-20))
    cell = problem(order("A", operation(tools="c")), running, magazine=("a",), magazine_slots=1, machine_free_at=at(40))
    plan = timed(cell)
    assert (orders_of(plan), starts(plan)) == ("RA", [-20, 42])


def test_a_clamped_load_is_not_clamped_again():
    plan = timed(problem(live("A", LoadState.CLAMPED)))
    assert (starts(plan), tasks(plan, "clamp")) == ([0], [])


def test_a_machined_load_is_unclamped_before_its_place_is_used():
    plan = timed(problem(order("A"), live("M", LoadState.MACHINED), pallet_places=1))
    assert (orders_of(plan), starts(plan)) == ("A", [15])


def test_a_clamped_load_that_holds_the_last_fixture_is_pulled_forward():
    cell = problem(order("A"), live("B", LoadState.CLAMPED), live("C", LoadState.CLAMPED))
    assert orders_of(timed(cell)) == "BAC"


def test_where_more_fixtures_are_held_than_are_in_service_all_are_cleared_first():
    cell = problem(order("A"), live("B", LoadState.CLAMPED), live("C", LoadState.CLAMPED), fixtures_out={"F": 1})
    plan = timed(cell)
    assert (orders_of(plan), starts(plan)) == ("BCA", [0, 60, 135])


def test_a_pallet_of_two_parts_waits_for_both():
    plan = timed(problem(order("A", operation("1"), operation("2", fixture="G", parts_per_load=2), quantity=2)))
    assert starts(plan) == [10, 85, 160]


def test_a_refused_load_waits_for_its_time():
    assert starts(timed(problem(live("A", LoadState.WAITING, not_before=at(200))))) == [200]


def test_a_prepared_tool_is_not_prepared_again():
    plan = timed(problem(order("A", operation(tools="cd")), prepared=("c",)))
    assert [task.tool for task in tasks(plan, "prepare_tool")] == ["d"]


def test_a_worn_tool_is_refurbished_before_the_load_that_would_exhaust_it():
    plan = timed(problem(wearing("A", 30), wearing("B", 30), tools=tools(Tool("a", life_minutes=100, life_left=50))))
    assert [(minute(task.start), task.load) for task in tasks(plan, "refurbish_tool")] == [(70, *keys("B,1,1"))]
    assert starts(plan) == [10, 74]


def test_a_tool_that_would_not_last_the_night_is_refurbished_before_it():
    worn = tools(Tool("a", life_minutes=100, life_left=50))
    plan = timed(problem(wearing("A", 30), wearing("B", 30), tools=worn, machine_free_at=at(480)))
    assert starts(plan) == [480, 540]
    assert len(tasks(plan, "refurbish_tool")) == 1


def test_the_night_ends_when_a_fresh_tool_would_be_used_up():
    cell = problem(wearing("A", 30), wearing("B", 30), tools=tools(Tool("a", life_minutes=50)), machine_free_at=at(480))
    assert starts(timed(cell)) == [480, 964]


def test_sister_copies_add_their_life_and_take_their_slots():
    sisters = tools(Tool("a", copies=2, life_minutes=50))
    cell = problem(
        wearing("A", 30), wearing("B", 30), tools=sisters, magazine=("b",), magazine_slots=2, machine_free_at=at(480)
    )
    plan = timed(cell)
    assert (starts(plan), changes(plan)) == ([480, 540], [("a", ("b",))])
