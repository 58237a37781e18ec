"""An operation's tools follow its program, however the operation is entered."""

import pytest

from planning.masterdata.routings import OPERATION_FIELDS, save_item
from planning.models import Item
from planning.orders.rerouting import take_routing
from planning.setup.checklist import gaps
from tests.imports.files import imported, lines, zipped
from tests.masterdata.calls import SETUP, notices
from tests.masterdata.test_keeping_routings import routing_form, typed
from tests.release.morning import SCREEN
from tests.shop import make_released, operation

PROGRAMS = {
    "a.nc": lines("O1001", "T2 M6", "T1 M6", "M30"),
    "b.nc": lines("O1002", "T3 M6", "M30"),
    "c.nc": lines("O1003", "T4 M6", "T#101 M6", "M30"),
}


@pytest.fixture
def cell(cell):
    imported(cell, "programs", zipped(PROGRAMS))
    return cell


def entered(cell, code="X", copy_of=None, **fields):
    """The item's only operation, with those fields changed, and what the planner is told."""
    item = cell.items.filter(code=code).first() or Item(cell=cell)
    before = (copy_of or item).operations.first() if (copy_of or item).pk else None
    values = {name: getattr(before, name) for name in OPERATION_FIELDS} if before else {"code": "10", "minutes": 30}
    told = save_item(cell, "planner", item, {"code": code, "operations": [{"fixture": "A"} | values | fields]}, copy_of)
    step = item.operations.get()
    return step.tools, step.awaits_tools, " ".join(told)


FOLLOWS = "Operation 10 has the tools that program {} calls."


@pytest.mark.parametrize(
    ("fields", "outcome"),
    [
        ({"program": "O1001"}, (["T2", "T1"], False, FOLLOWS.format("O1001"))),
        ({"program": "1001.nc", "tools": ["T8"]}, (["T8", "T2", "T1"], False, FOLLOWS.format("1001.nc"))),
        ({"program": "O9"}, ([], True, "")),
        ({"program": "O9", "tools": ["T8"]}, (["T8"], False, "")),
        ({"program": "O9", "tools": ["None"]}, ([], False, "")),
        ({}, ([], False, "")),
    ],
)
def test_a_new_operation(cell, fields, outcome):
    assert entered(cell, **fields) == outcome
    assert entered(cell, minutes=40) == (*outcome[:2], "")


@pytest.mark.parametrize(
    ("program", "tools", "awaits"),
    [("O1002", ["T3"], False), ("O1003", ["T4"], False), ("O9", [], True), ("01001", ["T2", "T1"], False)],
)
@pytest.mark.parametrize("in_a_copy", [False, True])
def test_another_program_brings_its_own_tools(cell, program, tools, awaits, in_a_copy):
    entered(cell, program="O1001", tools=["T2", "T1"], tool_minutes={"T2": 5})
    where = {"code": "Y", "copy_of": cell.items.get()} if in_a_copy else {}
    assert entered(cell, program=program, **where)[:2] == (tools, awaits)
    assert cell.items.last().operations.get().tool_minutes == ({"T2": 5} if "T2" in tools else {})


def test_a_tool_added_along_with_another_program_stays_and_the_old_programs_go(cell):
    entered(cell, program="O1001")
    assert entered(cell, program="O1002", tools=["T2", "T1", "T8"])[:2] == (["T8", "T3"], False)


@pytest.mark.parametrize(
    ("text", "tools"),
    [
        ("T1 T3", ["T1", "T3"]),
        ("1 t3 = 4", ["T1", "T3"]),
        ("T1 T3\nT4; T5", ["T1", "T3", "T4", "T5"]),
        ("t007=4.5 3", ["T7", "T3"]),
        ("em 10", ["EM 10"]),
        ('"EM 12"', ["EM 12"]),
        ("EM 12, T1", ["EM 12", "T1"]),
        ('T="1.1"', ["1.1"]),
    ],
)
def test_the_form_takes_a_list_of_tools_apart_as_an_import_does(cell, signed_in, text, tools):
    cell.tools.create(code="EM 10")
    signed_in("planner").post(f"{SETUP}items/new/", routing_form("X", 0, typed("10", tool_list=text)))
    assert cell.items.get().operations.get().tools == tools


def test_the_copy_page_gives_another_program_its_own_tools_and_says_so(cell, signed_in):
    entered(cell, program="O1001")
    form = routing_form("Y", 1, typed("10", tool_list="T2, T1", program="O1003"))
    reply = signed_in("planner").post(f"{SETUP}items/{cell.items.get().pk}/copy/", form)
    assert (cell.items.last().operations.get().tools, FOLLOWS.format("O1003") in notices(reply)) == (["T4"], True)


def test_a_stored_operation_that_lacks_its_programs_tools_is_named_until_it_is_saved(cell):
    entered(cell, program="O1001")
    cell.items.get().operations.update(program="O1002")
    assert "The routing of item X lacks tools that its NC program calls" in gaps(cell)[0]
    assert (entered(cell)[0], gaps(cell)) == (["T3"], [])


def test_typed_tools_stay_where_neither_program_is_imported(cell):
    entered(cell, program="O8", tools=["T8"])
    told = "Check the tools of operation 10: program O9 is not imported."
    assert entered(cell, program="O9") == (["T8"], False, told)


@pytest.mark.parametrize(
    ("column", "kind", "content"),
    [("program", "programs", lines("O9", "T5 M6", "M30")), ("tool set", "tool-sets", lines("O9,T5"))],
)
def test_a_copied_or_renumbered_operation_goes_on_waiting_for_its_tools(cell, column, kind, content):
    imported(cell, "routings", lines(f"item,operation,minutes,fixture,{column}", "X,10,30,A,O9"))
    item = cell.items.get()
    values = {name: getattr(item.operations.get(), name) for name in OPERATION_FIELDS}
    save_item(cell, "planner", item, {"operations": [values | {"code": "15", "minutes": 40}]})
    assert entered(cell, "Y", item)[1] is item.operations.get().awaits_tools is True
    imported(cell, kind, content)
    assert [one.operations.get().tools for one in cell.items.all()] == [["T5"], ["T5"]]


def test_a_file_without_tools_leaves_one_that_was_added_by_hand(cell):
    entered(cell, program="O1002", tools=["T8"])
    assert imported(cell, "routings", lines("item,operation,minutes,program", "X,10,30,O1002")).changes == []


def test_the_planner_is_told_of_released_work_that_lacks_a_tool_of_its_revised_program(cell, api, signed_in):
    order = make_released(cell, "A", operations=[operation(tools=["T3", "T4"])])
    for steps in (order.operations, order.item.operations):
        steps.update(program="O1002")

    def is_told():
        return "now calls a tool that the plan does not provide" in signed_in("planner").get(SCREEN).text

    assert not is_told()
    imported(cell, "programs", lines("O1002", "T5 M6", "M30"))
    assert is_told()
    take_routing(cell, "planner", order)
    assert not is_told()


def test_a_life_that_no_routing_wears_is_pointed_out(cell):
    cell.tools.filter(code__in=["T1", "T2", "T3"]).update(life_minutes=60)
    entered(cell, program="O1001", tools=["T2", "T1"], tool_minutes={"T2": 5})
    assert gaps(cell) == ["No wear is counted for tool T1: no routing gives the minutes that it cuts."]


def test_a_nightly_file_with_outdated_tools_does_not_undo_the_program(cell):
    content = lines("item,operation,minutes,fixture,tools,program", "X,10,30,A,T1 T8,O1001")
    assert "NC program's tools, which differ from the file's: 10 of X." in imported(cell, "routings", content).notes[0]
    assert cell.items.get().operations.get().tools == ["T2", "T1"]
    assert imported(cell, "routings", content).changes == []
