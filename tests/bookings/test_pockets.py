import pytest

from planning.rulebook.saying import Refused
from shopfloor.floor.agenda import open_steps
from shopfloor.floor.floor import Floor
from shopfloor.terminal.cards.instructions import instruction
from tests.bookings.floor import API, do, follow_the_plan, magazine, step, work
from tests.shop import make_released, operation, plan_now


@pytest.fixture
def scattered(cell):
    """T1 and T2 leave no three pockets side by side, and the plan needs them together with W."""
    do(cell, "put-tool", tool="T2", pocket=5)
    do(cell, "put-tool", tool="T1", pocket=2)
    make_released(cell, "A", operations=[operation(tools=["T1", "T2", "W"])])
    plan_now(cell)
    do(cell, "task", task=step(cell, "prepare_tool").pk)
    return cell


def test_the_move_for_a_wide_tool_is_a_task_before_its_change(scattered, api):
    steps = api.get(f"{API}/floor/steps/").json()["results"]
    move, change = (entry for entry in steps if entry["tool"])
    with pytest.raises(Refused, match="is in the way"):
        do(scattered, "task", task=change["id"], strict=True)

    do(scattered, "task", task=move["id"], strict=True)
    do(scattered, "task", task=change["id"], strict=True)

    assert (move["kind"], move["end"] > move["start"]) == ("move_tool", True)
    assert len(Floor(scattered).layout.covering) == 5
    assert {entry["tool"]: entry["pocket"] for entry in (move, change)}.items() < magazine(scattered).items()
    assert not scattered.prepared_tools.exists()


def test_booking_the_change_alone_implies_its_move(scattered):
    do(scattered, "task", task=step(scattered, "change_tool").pk)

    assert len(Floor(scattered).layout.covering) == 5
    assert not open_steps(scattered).filter(kind="move_tool").exists()


def test_a_correction_takes_out_what_was_thought_to_be_there(cell, api):
    cell.tools.filter(code="W").update(life_minutes=90)
    cell.prepared_tools.create(tool=cell.tools.get(code="W"))

    api.post(f"{API}/bookings/put-tool/", {"tool": "W", "pocket": 3, "life_left": 40})

    shown = api.get(f"{API}/magazine/").json()
    tools = [(tool["tool"], tool["pocket"], tool["life_left"]) for tool in shown["tools"]]
    assert (shown["free_slots"], tools, shown["prepared"]) == (2, [("T1", 1, None), ("W", 3, 40)], [])


def test_a_correction_cannot_overfill_the_magazine_or_reach_past_its_end(cell):
    with pytest.raises(Refused, match="outside pockets 1 to 6"):
        do(cell, "put-tool", tool="W", pocket=6)
    do(cell, "put-tool", tool="T3")
    do(cell, "put-tool", tool="T4")
    with pytest.raises(Refused, match="does not fit"):
        do(cell, "put-tool", tool="W")


def told(cell, kind):
    return instruction(Floor(cell), step(cell, kind)).title


def test_in_a_ring_a_wide_tool_reaches_round_the_end_and_keeps_off_a_blocked_pocket(cell, api, clock):
    do(cell, "put-tool", tool="T1", pocket=3)
    api.patch(f"{API}/", {"ring": True, "blocked_pockets": [4]})
    make_released(cell, "A", operations=[operation(tools=["T1", "T2", "W"])])
    plan_now(cell)

    assert told(cell, "change_tool") == "Put tool W into pocket 6"
    follow_the_plan(cell, clock)
    assert sorted(Floor(cell).layout.covering) == [1, 2, 3, 5, 6]


def test_a_pocket_that_holds_a_tool_cannot_be_blocked(cell, api):
    assert "T2 in pocket 2 would cover pocket 2" in api.patch(f"{API}/", {"blocked_pockets": [2]}).json()["detail"]
    assert "no pocket 7" in api.patch(f"{API}/", {"blocked_pockets": [7]}).json()["detail"]


def test_no_pocket_is_named_where_the_control_chooses(scattered, api):
    api.patch(f"{API}/", {"control_chooses_pockets": True})
    plan_now(scattered)

    assert (told(scattered, "change_tool"), step(scattered, "move_tool")) == ("Put tool W into the magazine", None)


def test_while_a_tools_pocket_is_unknown_only_a_freed_one_is_named(cell):
    do(cell, "put-tool", tool="W")
    make_released(cell, "A", operations=[operation(tools=["T1", "W", "T3", "T4"])])
    plan_now(cell)

    changes = open_steps(cell).filter(kind="change_tool")
    assert {(tuple(change.remove), change.pocket) for change in changes} == {((), None), (("T2",), 2)}


def test_a_machine_that_must_stop_takes_no_tool_while_it_cuts(cell, api):
    api.patch(f"{API}/", {"change_stops_machine": True})
    work(make_released(cell, "A"), "clamp start_load")
    make_released(cell, "B", operations=[operation(tools=["T3"])])
    plan_now(cell)
    do(cell, "task", task=step(cell, "prepare_tool").pk)

    assert step(cell, "change_tool").start >= step(cell, "end_load").end
    with pytest.raises(Refused, match="stop"):
        do(cell, "task", task=step(cell, "change_tool").pk, strict=True)
