import pytest

from planning.rulebook.saying import Refused
from shopfloor.floor.floor import Floor
from tests.bookings.floor import API, copies, do, follow_the_plan, make, step, stored_state, undo_last, work
from tests.shop import at, make_released, operation, plan_now


@pytest.fixture
def doubled(cell):
    """T1 in pocket 1 with 30 of its 40 minutes left, and its fresh sister 101 in pocket 5."""
    cell.tools.filter(code="T1").update(copies=2, life_minutes=40, sister_numbers=["101"])
    do(cell, "put-tool", tool="T1", copy=1, life_left=30)
    do(cell, "put-tool", tool="T1", copy=2, pocket=5)
    return cell


def wearing(wear, **more):
    return [operation(tool_minutes={"T1": wear}, **more)]


@pytest.mark.parametrize(("stop", "state"), [(True, "clamped"), (False, "running"), (None, "running")])
def test_the_operator_says_whether_a_broken_sister_has_stopped_the_load(doubled, stop, state):
    order = make_released(doubled, "A", operations=wearing(5))
    work(order, "clamp start_load")
    do(doubled, "tool-broken", tool="T1", pocket=5, stop=stop)

    assert order.loads.get().state == state


def test_the_copy_that_was_begun_is_used_up_before_its_sister(doubled):
    make(make_released(doubled, "A", operations=wearing(35)))
    assert copies(doubled, "T1") == [("T1", 1, 0), ("101", 5, 35)]


@pytest.mark.parametrize("which", [{"tool": "101"}, {"tool": "T1", "pocket": 5}, {"tool": "T1", "copy": 2}])
def test_a_broken_copy_leaves_its_sister_cutting(doubled, which):
    make_released(doubled, "A", operations=wearing(25))
    before = stored_state(doubled)

    do(doubled, "tool-broken", replacement=False, **which)

    assert copies(doubled, "T1") == [("T1", 1, 30)]
    plan = plan_now(doubled).plan
    assert (len(plan.loads), [task for task in plan.tasks if task.tool]) == (1, [])
    undo_last(doubled)
    assert stored_state(doubled) == before


def test_a_broken_copy_with_a_replacement_is_renewed_once_its_life_is_needed(doubled, clock):
    make_released(doubled, "A", operations=wearing(50))
    do(doubled, "tool-broken", tool="T1")
    assert copies(doubled, "T1") == [("T1", 1, 0), ("101", 5, 40)]

    plan_now(doubled)
    follow_the_plan(doubled, clock)
    assert copies(doubled, "T1") == [("T1", 1, 0), ("101", 5, 30)]


def test_a_sister_that_is_lacking_is_named_to_the_tool_room_and_can_be_put_back(doubled, signed_in):
    do(doubled, "remove-tool", tool="T1", pocket=1)
    make_released(doubled, "A")
    plan_now(doubled)
    assert "T1 has 1 of 2" in signed_in("viewer").get("/cells/C1/tool-room/").text

    do(doubled, "put-tool", tool="T1", copy=2, pocket=3)
    assert [copy[:2] for copy in copies(doubled, "T1")] == [("101", 5), ("T1", 3)]
    with pytest.raises(Refused, match="has 2 of its 2 copies"):
        do(doubled, "put-tool", tool="T1", copy=3)


def test_sisters_go_into_any_free_pockets(cell, clock):
    cell.tools.filter(code="T3").update(copies=2)
    for tool, pocket in (("T2", 3), ("T4", 5), ("T5", 6)):
        do(cell, "put-tool", tool=tool, pocket=pocket)
    make_released(cell, "A", operations=[operation(tools=["T1", "T2", "T3", "T4", "T5"])])
    plan_now(cell)

    assert step(cell, "move_tool") is None
    follow_the_plan(cell, clock)
    assert sorted(Floor(cell).layout.known_pockets("T3")) == [2, 4]


def test_life_in_uses_goes_down_by_the_parts_of_a_load(cell, api, clock):
    api.patch(f"{API}/tools/T1/", {"life_uses": 5})
    make_released(cell, "A", 6, [operation(parts_per_load=2)])

    assert [task.kind for task in plan_now(cell).plan.tasks if task.tool] == ["refurbish_tool"]
    follow_the_plan(cell, clock)
    assert copies(cell, "T1")[0].life_left in (1, 3)


def test_the_plan_and_the_night_list_say_which_tool_ends_the_night(cell, clock, signed_in):
    clock.move_to(at("2027-01-11 20:30"))
    cell.tools.filter(code="T1").update(life_minutes=40)
    for number, fixture in zip("ABCD", "AABB", strict=True):
        make_released(cell, number, operations=wearing(20, minutes=100, fixture=fixture))
    plan_now(cell)

    for page in ("plan/", "terminal/night/"):
        text = signed_in("operator").get(f"/cells/C1/{page}").text
        assert "tool T1 would not last. <b>One more sister of tool T1: +" in text
        assert text.count("One more sister") == 1
