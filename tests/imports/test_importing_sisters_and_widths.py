import pytest

from planning.imports.importing import offer
from shopfloor.floor.floor import Floor
from tests.bookings.floor import copies, do
from tests.imports.assets import asset, document, life
from tests.imports.files import field_sample, imported, lines
from tests.shop import make_order, make_released, operation, plan_now


@pytest.fixture
def doubled(cell):
    """T1 in pockets 1 and 5, with 20 and 60 minutes left."""
    cell.tools.filter(code="T1").update(copies=2, life_minutes=60)
    imported(cell, "magazine", lines("tool,pocket,life_left", "T1,1,20", "T2,2,", "T1,5,60"))
    return cell


def test_a_tool_covers_the_pockets_that_it_overlaps_and_no_other_is_sent_there(cell):
    imported(cell, "magazine", field_sample("assets-overlap.xml"))
    make_released(cell, "A", operations=[operation(tools=["11", "12", "90", "T3"])])

    assert [pocket for pocket, (tool, _) in sorted(Floor(cell).layout.covering.items()) if tool == "90"] == [2, 3, 4]
    assert [task.pocket for task in plan_now(cell).plan.tasks if task.pocket] == [6]


def test_two_wide_tools_may_share_the_empty_pocket_between_them(cell):
    run = imported(cell, "magazine", document(asset("T1", 2, overlap=(1, 1)), asset("T2", 4, overlap=(1, 1))))

    assert sorted(Floor(cell).layout.covering) == [1, 2, 3, 4, 5]
    assert "taken as wide as those allow: T2." in run.notes[0]


def test_a_fresh_sister_with_a_number_of_its_own_keeps_an_expired_tool_in_service(cell):
    imported(cell, "magazine", field_sample("assets-sister-group.xml"))

    tool = cell.tools.get(code="510")
    assert (tool.out_of_service, tool.copies, tool.sister_numbers) == (False, 2, ["517"])
    assert copies(cell, "510") == [("510", 3, 0), ("517", 4, 60)]
    assert not cell.tools.filter(code="517").exists()
    assert imported(cell, "magazine", field_sample("assets-sister-group.xml")).changes == []


def test_a_sister_that_was_taken_for_a_tool_of_its_own_joins_its_group(cell):
    imported(cell, "magazine", lines("tool,pocket,usable", "510,3,no", "517,4,yes"))
    imported(cell, "magazine", field_sample("assets-sister-group.xml"))

    assert set(Floor(cell).residents) == {"11", "510"}
    assert not cell.tools.get(code="510").out_of_service


def test_a_group_is_named_after_the_one_tool_that_routings_call(cell):
    make_order(cell, "A", operations=[operation(tools=["T4"])])
    imported(cell, "magazine", document(asset(104, 1, group=9), asset("T4", 2, group=9)))
    assert [copy[:2] for copy in copies(cell, "T4")] == [("104", 1), ("T4", 2)]


def test_tools_that_routings_call_apart_are_no_sisters(cell):
    make_order(cell, "A", operations=[operation(tools=["T1", "T2"])])
    run = imported(cell, "magazine", document(asset("T1", 1, group=1), asset("T2", 2, group=1)))
    assert (set(Floor(cell).residents), "not taken as sisters" in run.notes[0]) == ({"T1", "T2"}, True)


def test_a_single_asset_updates_its_own_copy(doubled):
    imported(doubled, "magazine", lines(asset("T1", 1, "BROKEN")))
    assert copies(doubled, "T1") == [("T1", 1, 0), ("T1", 5, 60)]
    assert not doubled.tools.get(code="T1").out_of_service


def test_a_copy_whose_life_nobody_counts_is_spent_only_while_the_machine_says_so(cell):
    for status, life_left in (("EXPIRED", 0), ("AVAILABLE", None)):
        imported(cell, "magazine", document(asset("T1", 1, status, serial="a"), asset("T1", 2, serial="b")))
        assert copies(cell, "T1") == [("T1", 1, life_left), ("T1", 2, None)]


def test_a_single_asset_displaces_one_copy_and_a_later_one_brings_the_sister_back(doubled):
    imported(doubled, "magazine", lines(asset("T3", 1)))
    assert copies(doubled, "T1") == [("T1", 5, 60)]
    imported(doubled, "magazine", lines(asset("T1", 6)))
    assert copies(doubled, "T1") == [("T1", 5, 60), ("T1", 6, 60)]


def test_a_removed_sister_goes_by_its_number(cell):
    imported(cell, "magazine", field_sample("assets-sister-group.xml"))
    imported(cell, "magazine", lines(asset(510, 3, extra='removed="true"')))
    assert copies(cell, "510") == [("517", 4, 60)]


def test_the_copy_in_the_spindle_keeps_its_pocket(doubled):
    spindle = asset("T1", 0, life=life(45, 60), place="SPINDLE", serial="a")
    imported(doubled, "magazine", document(spindle, asset("T2", 2), asset("T1", 5, serial="b")))
    assert copies(doubled, "T1") == [("T1", 1, 15), ("T1", 5, 60)]


def test_a_tools_only_row_in_a_list_stands_for_all_its_copies(doubled):
    imported(doubled, "magazine", lines("tool,pocket,life_left", "T1,1,70"))
    assert copies(doubled, "T1") == [("T1", 1, 10), ("T1", 5, 60)]
    imported(doubled, "magazine", lines("tool,pocket,copy", "T1,5,2"))
    assert copies(doubled, "T1") == [("T1", 5, 60)]


def test_life_in_parts_counts_where_the_tool_list_has_uses(cell):
    cell.tools.filter(code="T1").update(life_uses=10)
    parts = life(3, 10, kind="PART_COUNT")
    run = imported(cell, "magazine", document(asset("T1", 1, life=parts), asset("T2", 2, life=parts)))
    assert (copies(cell, "T1"), copies(cell, "T2")) == ([("T1", 1, 7)], [("T2", 2, None)])
    assert run.notes[-1].endswith("minutes or uses: T2.")


def test_a_ring_and_its_blocked_pockets_hold_for_a_file(cell):
    do(cell, "remove-tool", tool="T1")
    cell.ring, cell.blocked_pockets = True, [4]
    cell.save()
    imported(cell, "magazine", lines("tool,pocket", "W,1"))
    assert sorted(Floor(cell).layout.covering) == [1, 2, 6]
    assert "pocket 4, which is blocked" in offer(cell, "", "magazine", lines("tool,pocket", "W,3")).faults[0]["cause"]


def test_a_tool_list_gives_life_in_uses_and_the_numbers_of_sisters(cell):
    cell.tools.filter(code="T3").update(life_minutes=30)
    imported(cell, "tools", lines("tool,life_uses,sister_numbers", "T3,40,103 203"))
    tool = cell.tools.get(code="T3")
    assert (tool.life_minutes, tool.life_uses, tool.copies, tool.sister_numbers) == (None, 40, 3, ["103", "203"])


@pytest.mark.parametrize(
    ("row", "cause"),
    [("T3,30,40,1,", "in minutes too"), ("T3,,,2,103 203", "3 copies, not 2"), ("T3,,,2,T3", "number of its own")],
)
def test_a_tool_that_contradicts_itself_is_refused(cell, row, cause):
    run = offer(cell, "", "tools", lines("tool,life_minutes,life_uses,copies,sister_numbers", row))
    assert cause in run.faults[0]["cause"]
