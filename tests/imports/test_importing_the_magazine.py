import pytest

from planning.imports.importing import offer
from planning.models import Load
from tests.imports.assets import asset, document, life, unlocated
from tests.imports.files import imported, lines
from tests.shop import make_released


def magazine(cell):
    return dict(cell.magazine.values_list("tool__code", "pocket"))


def load(cell, *rows):
    return imported(cell, "magazine", lines("tool,pocket", *rows))


def test_a_list_replaces_the_magazine_and_tools_may_swap_pockets(cell):
    load(cell, "T1,1", "T2,2", "T3,3")
    assert load(cell, "T1,2", "T2,1", "W,5").summary == "1 added, 2 changed, 1 removed."
    assert magazine(cell) == {"T1": 2, "T2": 1, "W": 5}


@pytest.mark.parametrize(
    ("rows", "cause"),
    [
        (["W,2", "T1,3"], "would both cover pocket 3"),
        (["T1,7"], "outside pockets 1 to 6"),
        (["W,", "T1,", "T2,", "T3,", "NEW,"], "would take 7 slots"),
    ],
)
def test_a_magazine_that_cannot_be_is_refused(cell, rows, cause):
    before = magazine(cell)
    run = offer(cell, "machine", "magazine", lines("tool,pocket", *rows))
    assert cause in f"{run.summary} {run.faults}"
    assert (magazine(cell), cell.tools.count()) == (before, 9)


def test_the_tool_that_is_cutting_cannot_be_left_out(cell):
    order = make_released(cell, "A")
    order.loads.update(state=Load.State.RUNNING, started_at=order.released_at)
    assert "tool T1" in offer(cell, "machine", "magazine", lines("tool", "T2")).summary


def test_a_tool_that_the_list_lacks_is_added_to_it(cell):
    run = imported(cell, "magazine", document(asset("T1", 1), asset(2201, 2)))
    assert magazine(cell) == {"T1": 1, "2201": 2}
    assert run.notes == ["Not in the tool list, and added to it: 2201."]


def test_a_single_asset_leaves_the_rest_and_displaces_what_was_in_its_pocket(cell):
    load(cell, "T1,1", "T2,2")
    imported(cell, "magazine", lines(asset("T3", 2)))
    assert magazine(cell) == {"T1": 1, "T3": 2}


def test_sister_copies_add_their_life_and_an_expired_one_adds_none(cell):
    cell.tools.filter(code="T1").update(copies=3, life_minutes=60)
    states = {1: "USED", 2: "USED", 3: "EXPIRED"}
    imported(cell, "magazine", document(*(asset("T1", pot, states[pot], life(20, 60), serial=pot) for pot in states)))
    assert cell.magazine.values_list("pocket", "life_left", "tool__out_of_service").get() == (1, 80, False)


def test_an_expired_tool_is_out_of_service_until_the_machine_reports_it_renewed(cell):
    imported(cell, "magazine", lines(asset("T1", 1, "EXPIRED")))
    assert cell.tools.get(code="T1").out_of_service
    imported(cell, "magazine", lines(asset("T1", 1)))
    assert cell.magazine.values_list("life_left", "tool__out_of_service").get(tool__code="T1") == (None, False)


def test_what_the_cell_knows_and_the_machine_does_not_survives(cell):
    cell.magazine.update(life_left=12)
    cell.tools.filter(code="T1").update(out_of_service=True)
    imported(cell, "magazine", lines(asset("T1", 1, life=life(160, limit=0))))
    assert cell.magazine.values_list("life_left", "tool__out_of_service").get(tool__code="T1") == (12, True)


def test_an_empty_list_needs_confirmation(cell):
    assert offer(cell, "machine", "magazine", lines("tool,pocket")).outcome == "waiting"
    assert cell.magazine.count() == 2


@pytest.fixture
def full(cell):
    """108 tools, each in the pocket of its number."""
    cell.magazine_slots = 110
    cell.save()
    assets = [asset(number, number) for number in range(1, 109)]
    imported(cell, "magazine", document(*assets))
    return assets


def test_a_document_shorter_than_its_header_says_removes_nothing(cell, full):
    run = offer(cell, "machine", "magazine", document(*full[:100], count=108))
    assert (run.summary, cell.magazine.count()) == ("100 unchanged.", 108)
    assert "?count=108" in run.notes[0]
    assert offer(cell, "machine", "magazine", document(*full[:100])).summary == "8 removed, 100 unchanged."


def test_other_kinds_of_asset_count_towards_the_header_and_removed_ones_do_not(cell, full):
    others = ['<File assetId="f"/>', asset(108, 108, extra='removed="true"')]
    assert offer(cell, "machine", "magazine", document(*full[:106], *others, count=107)).counts["removed"] == 2


@pytest.mark.parametrize("wrap", [lines, document])
def test_a_file_that_would_remove_most_tools_waits_for_confirmation(cell, full, wrap):
    run = offer(cell, "machine", "magazine", wrap(*full[:2]))
    assert (run.outcome, cell.magazine.count()) == ("waiting", 108)
    assert "106 of the 108" in run.question


def test_a_single_removed_asset_takes_out_that_tool_alone(cell):
    run = offer(cell, "machine", "magazine", lines(asset("T1", 1, extra='removed="true"')))
    assert (run.outcome, list(magazine(cell))) == ("imported", ["T2"])


def test_a_removed_copy_leaves_its_sisters(cell):
    cell.tools.filter(code="T1").update(copies=2)
    load(cell, "T1,1", "T1,4", "T2,2")
    run = offer(cell, "machine", "magazine", lines(asset("T1", 1, extra='removed="true"')))
    assert (cell.magazine.count(), "Tool T1 stays" in run.notes[-1]) == (2, True)


def test_a_tool_without_a_location_or_a_number_neither_comes_nor_goes(cell):
    load(cell, "T1,1", "T2,2", "T3,3")
    imported(
        cell, "magazine", document(asset("T1", 1), unlocated("T2", status="BROKEN"), asset("", 3), unlocated("T4"))
    )
    assert magazine(cell) == {"T1": 1, "T2": 2, "T3": 3}
    assert cell.tools.get(code="T2").out_of_service


def test_a_control_that_reports_no_locations_leaves_the_known_pockets(cell):
    load(cell, "T1,1", "T2,2")
    imported(cell, "magazine", lines(unlocated("T4")))
    assert magazine(cell) == {"T1": 1, "T2": 2}
    imported(cell, "magazine", document(unlocated("T1"), unlocated("T3")))
    assert magazine(cell) == {"T1": 1, "T3": None}
