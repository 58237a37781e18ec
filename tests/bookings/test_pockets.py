import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from planning.errors import Refused
from planning.models import Tool
from shopfloor.floor.agenda import open_steps
from shopfloor.floor.pockets import Layout, find_room
from shopfloor.models import ResidentTool
from tests.bookings.floor import API, do, magazine, step
from tests.shop import make_released, operation, plan_now

WIDE = Tool(code="W", slots=3)


def row(text):
    """A magazine of one-slot tools such as "AB.C", where a dot is an empty pocket."""
    residents = [ResidentTool(tool=Tool(code=code), pocket=at) for at, code in enumerate(text, 1) if code != "."]
    return Layout(len(text), residents)


def test_a_tool_takes_the_pocket_that_is_freed_for_it():
    assert find_room(row("A.BCD"), Tool(code="N"), ["C"]) == (4, ())


def test_a_narrow_tool_leaves_a_wide_gap_alone():
    assert find_room(row("...A.B"), Tool(code="N"), []).pocket == 5


def test_a_three_slot_tool_gets_both_neighbours_free_with_one_move_where_one_will_do():
    pocket, moves = find_room(row("AB.C.DE."), WIDE, [])

    assert (pocket, [(move.tool.code, move.pocket) for move in moves]) == (4, [("C", 8)])


def test_a_tool_that_is_cutting_is_moved_last_of_all():
    _, moves = find_room(row(".A.B.C"), WIDE, [], cutting=["A"])

    assert [move.tool.code for move in moves] == ["B"]


def test_with_unknown_pockets_only_a_freed_one_is_named():
    layout = row("A...")
    layout.put(Tool(code="U"), None)

    assert find_room(layout, Tool(code="N"), []).pocket is None
    assert find_room(layout, Tool(code="N"), ["A"]).pocket == 1


shapes = st.tuples(st.integers(1, 3), st.integers(1, 2))


@settings(max_examples=300, deadline=None)
@given(st.lists(st.tuples(st.integers(0, 2), shapes), max_size=8), shapes, st.data())
def test_there_is_a_way_in_whenever_the_slots_add_up(neighbours, shape, data):
    residents, first = [], 1
    for number, (gap, (slots, copies)) in enumerate(neighbours):
        tool = Tool(code=str(number), slots=slots, copies=copies)
        residents.append(ResidentTool(tool=tool, pocket=first + gap + (slots - 1) // 2))
        first += gap + tool.total_slots
    newcomer = Tool(code="N", slots=shape[0], copies=shape[1])
    remove = [resident.tool.code for resident in residents if data.draw(st.booleans())]
    kept = sum(resident.tool.total_slots for resident in residents if resident.tool.code not in remove)
    layout = Layout(max(first - 1, kept + newcomer.total_slots), residents)

    pocket, moves = find_room(layout, newcomer, remove)

    layout = layout.without(remove)
    for tool, target in (*moves, (newcomer, pocket)):
        layout.put(tool, target)
        assert not layout.unplaced
    assert len(layout.covering) == kept + newcomer.total_slots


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

    assert (move["kind"], magazine(scattered)) == ("move_tool", {"T1": 4, "T2": 5, "W": 2})
    assert not scattered.prepared_tools.exists()


def test_booking_the_change_alone_implies_its_move(scattered):
    do(scattered, "task", task=step(scattered, "change_tool").pk)

    assert magazine(scattered) == {"T1": 4, "T2": 5, "W": 2}
    assert not open_steps(scattered).filter(kind="move_tool").exists()


def test_a_correction_takes_out_what_was_thought_to_be_there(cell, api):
    cell.tools.filter(code="W").update(life_minutes=90)
    cell.prepared_tools.create(tool=cell.tools.get(code="W"))

    api.post(f"{API}/bookings/put-tool/", {"tool": "W", "pocket": 3, "life_left": 40})

    assert api.get(f"{API}/magazine/").json() == {
        "free_slots": 2,
        "tools": [{"tool": "T1", "pocket": 1, "life_left": None}, {"tool": "W", "pocket": 3, "life_left": 40}],
        "prepared": [],
    }


def test_a_correction_cannot_overfill_the_magazine_or_reach_past_its_end(cell):
    with pytest.raises(Refused, match="outside pockets 1 to 6"):
        do(cell, "put-tool", tool="W", pocket=6)
    do(cell, "put-tool", tool="T3")
    do(cell, "put-tool", tool="T4")
    with pytest.raises(Refused, match="does not fit"):
        do(cell, "put-tool", tool="W")
