import pytest

from planning.masterdata.equipment import save_tool
from tests.bookings.floor import copies, do, magazine, replan_asked, step, undo_last
from tests.link.machine import clamped
from tests.shop import make_released, operation, plan_now

USUAL = [("T1", 1), ("T2", 2)]
MAGAZINE = "/cells/C1/terminal/magazine/"


@pytest.fixture
def tooled(machine):
    machine.lists(*USUAL)
    return machine


def test_a_list_that_agrees_changes_nothing(cell, tooled):
    assert (magazine(cell), tooled.link.surprises, cell.bookings.count()) == ({"T1": 1, "T2": 2}, [], 0)
    assert (sorted(tooled.link.tools), tooled.link.tools_due) == (["T1", "T2"], None)


def test_a_planned_change_that_the_machine_confirms_needs_no_tap_and_can_be_undone(cell, tooled):
    make_released(cell, "A", operations=[operation(tools=["T3"])])
    plan_now(cell, "due-date")
    change = step(cell, "change_tool")
    tooled.lists(*USUAL, ("T3", change.pocket))
    assert (step(cell, "prepare_tool"), step(cell, "change_tool"), magazine(cell)["T3"]) == (None, None, change.pocket)
    assert (cell.bookings.get(kind="change_tool").who, tooled.link.surprises) == ("the machine", [])
    assert not replan_asked(cell)
    undo_last(cell)
    tooled.lists(*USUAL, ("T3", change.pocket))
    assert "T3" not in magazine(cell)


def test_a_tool_that_comes_out_ahead_of_its_successor_is_no_surprise(cell, machine):
    full = [(f"T{number}", number) for number in range(1, 7)]
    machine.lists(*full)
    cell.links.update(surprises=[])
    make_released(cell, "A", operations=[operation(tools=["T7"])])
    plan_now(cell, "due-date")
    change = step(cell, "change_tool")
    rest = [tool for tool in full if tool[0] not in change.remove]
    machine.lists(*rest)
    machine.lists(*rest, ("T7", change.pocket))
    assert (len(rest), step(cell, "change_tool"), machine.link.surprises, replan_asked(cell)) == (5, None, [], False)


def test_what_nobody_expected_is_taken_over_and_shown_until_it_is_seen(cell, tooled, signed_in):
    make_released(cell, "A")
    tooled.lists(("T1", 4), ("T5", 2))
    assert (magazine(cell), replan_asked(cell)) == ({"T1": 4, "T5": 2}, True)
    operator = signed_in("operator")
    assert "Tool T2 is gone. Tool T1 is now in pocket 4. Tool T5 has gone into pocket 2." in operator.get(MAGAZINE).text
    operator.post("/cells/C1/terminal/link/1/seen/")
    assert "not as expected" not in operator.get("/cells/C1/terminal/").text


def test_life_and_sisters_follow_but_not_the_life_of_a_tool_in_the_cut(cell, machine):
    cell.tools.filter(code="T1").update(life_minutes=100, copies=2)
    machine.lists(("T1", 1, 80), ("T2", 2), ("T1", 5, 100))
    assert copies(cell, "T1") == [("T1", 1, 80), ("T1", 5, 100)]
    clamped(cell, "A", "P1", tool_minutes={"T1": 30})
    machine.start("P1")
    machine.wait(5)
    machine.lists(("T1", 1, 78), ("T2", 2), ("T1", 5, 100))
    assert copies(cell, "T1")[0].life_left == 50
    machine.lists(("T1", 1, 45), ("T2", 2), ("T1", 5, 100))
    machine.cut(55, "P1")
    machine.wait(seconds=4)
    assert copies(cell, "T1") == [("T1", 1, 45), ("T1", 5, 100)]


def test_an_entry_that_lags_does_not_undo_a_tap_but_is_shown(cell, tooled, signed_in):
    do(cell, "tool-broken", tool="T1")
    do(cell, "put-tool", tool="T3", pocket=3)
    tooled.lists(*USUAL, ("T4", 4))
    assert magazine(cell) == {"T2": 2, "T3": 3, "T4": 4}
    operator = signed_in("operator")
    page = operator.get(MAGAZINE).text
    assert "The machine has tool T1 in pocket 1, and the books do not." in page
    assert "not on the machine&#x27;s list: T3" in page
    operator.post("/cells/C1/terminal/link/1/whole-list/")
    tooled.poll()
    assert magazine(cell) == {"T1": 1, "T2": 2, "T4": 4}


def test_an_agent_that_has_forgotten_most_tools_does_not_empty_the_magazine(cell, machine):
    full = [(f"T{number}", number) for number in range(1, 7)]
    machine.lists(*full)
    machine.lists()
    machine.lists(*full[:2])
    assert magazine(cell) == dict(full)


def test_a_list_that_cannot_be_right_is_named_and_changes_nothing(cell, tooled, signed_in):
    tooled.lists(*USUAL, ("T3", 99))
    assert magazine(cell) == {"T1": 1, "T2": 2}
    assert "cannot be followed:</b> tool T3 would" in signed_in("operator").get(MAGAZINE).text
    tooled.lists(*USUAL, ("T3", 3))
    assert (tooled.link.tool_trouble, magazine(cell)["T3"]) == ("", 3)


def test_tools_are_left_alone_where_the_administrator_says_so(cell, machine):
    cell.links.update(follows_tools=False)
    machine.lists(("T1", 4), ("T5", 2))
    assert magazine(cell) == {"T1": 1, "T2": 2}


def test_bare_numbers_are_the_tool_lists_and_a_strange_list_is_not_followed(cell, machine):
    machine.lists(("701", 1), ("702", 2), ("3", 3))
    assert (magazine(cell), "701, 702" in machine.link.tool_trouble) == ({"T1": 1, "T2": 2}, True)
    assert machine.link.tool_trouble.key == "link.tools_mostly_strange"
    machine.lists(("1", 1), ("2", 2), ("003", 3))
    assert (magazine(cell), cell.tools.count()) == ({"T1": 1, "T2": 2, "T3": 3}, 9)


def test_a_renamed_tool_is_followed_under_the_number_that_the_control_keeps(cell, tooled):
    save_tool(cell, "planner", cell.tools.get(code="T1"), {"code": "Face mill"})
    tooled.lists(("T1", 4), ("T2", 2))
    assert (magazine(cell), tooled.link.surprises) == (
        {"Face mill": 4, "T2": 2},
        ["Tool Face mill is now in pocket 4."],
    )
    assert tooled.link.surprises[0].key == "link.tool_moved"
