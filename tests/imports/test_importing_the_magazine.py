import pytest

from planning.imports.importing import offer
from planning.models import Load
from tests.imports.assets import asset, document, life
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
    assert run.notes == ["Not in the tool list, and added to it with one slot: 2201."]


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
