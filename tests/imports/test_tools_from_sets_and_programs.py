"""Routings whose tools are in another file, whichever comes first."""

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from hypothesis import given, settings
from hypothesis import strategies as st

from planning.imports.importing import Mode, offer
from planning.masterdata.routings import OPERATION_FIELDS, save_item
from planning.models import Operation
from tests.imports.files import daily_list, delimited, imported, lines, refusal, rows, sheets, xlsx, zipped
from tests.shop import make_released

BY_SET = lines("item,operation,minutes,fixture,tool set", "X,10,30,A,S1")
BY_PROGRAM = lines("item,operation,minutes,fixture,program", "X,10,30,A,1001")
PROGRAM = lines("O1001", "T2 M6", "T1 M6", "M30")


def step(item="X"):
    return Operation.objects.get(item__code=item)


def lacks(cell, signed_in):
    daily_list(cell, "M1,X,1,2027-01-14")
    return "waits for its tool set or NC program" in signed_in("planner").get("/cells/C1/release/?show=all").text


@pytest.mark.parametrize("in_order", [list, reversed])
@pytest.mark.parametrize(
    "files",
    [
        [("routings", BY_SET), ("tool-sets", lines("S1,T2,T1,T2", "S2,T3"))],
        [("routings", BY_SET.replace(b"tool set", b"Tool list")), ("tool-sets", lines("S1,T2,T1"))],
        [("routings", BY_PROGRAM), ("programs", PROGRAM)],
        [("routings", BY_PROGRAM), ("programs", lines("program;tools", "O1001;T2 T1"))],
    ],
)
def test_either_file_may_come_first(cell, signed_in, files, in_order):
    for kind, content in in_order(files):
        imported(cell, kind, content)
    assert step().tools == ["T2", "T1"]
    assert not lacks(cell, signed_in)
    for kind, content in files:
        assert imported(cell, kind, content).changes == []


@pytest.mark.parametrize(("routing", "name"), [(BY_SET, "S1"), (BY_PROGRAM, "1001")])
def test_until_the_tools_are_known_orders_are_not_ready(cell, signed_in, routing, name):
    assert (
        f"still to import; orders that need them are not ready: {name}." in imported(cell, "routings", routing).notes[0]
    )
    assert lacks(cell, signed_in)
    assert f"{name}, still to be imported" in signed_in("planner").get("/cells/C1/setup/").text


def test_a_routing_follows_its_set_and_keeps_the_tools_named_beside_it(cell):
    imported(cell, "tool-sets", lines("S1,T1,T2"))
    imported(cell, "routings", lines("item,operation,minutes,fixture,TL,tools", "X,10,30,A,S1,T4:5"))
    run = imported(cell, "tool-sets", lines("set,tool", "S1,T3", ",T2"))
    assert (step().tools, step().tool_minutes) == (["T3", "T2", "T4"], {"T4": 5})
    assert {"verb": "changed", "name": "X, operation 10", "detail": "gets T3; loses T1"} in run.changes


@pytest.mark.parametrize(("edit", "tools"), [({"minutes": 40}, ["T3"]), ({"tools": ["T2"]}, ["T2"])])
def test_only_tools_edited_by_hand_part_an_operation_from_its_set(cell, edit, tools):
    imported(cell, "tool-sets", lines("S1,T1"))
    imported(cell, "routings", BY_SET)
    values = {name: getattr(step(), name) for name in OPERATION_FIELDS} | edit
    save_item(cell, "planner", step().item, {"operations": [values]})
    imported(cell, "tool-sets", lines("S1,T3"))
    assert step().tools == tools


@pytest.mark.parametrize("header", [[], [["Set", "Tool 1", "Tool 2"]]])
def test_another_sheet_of_the_workbook_may_spell_the_sets_out(cell, header):
    routings = [["Item", "Operation", "Minutes", "Fixture", "Tool set"], ["X", 10, 30, "A", "S1"]]
    run = imported(cell, "routings", sheets(Notes=[["hello"]], Kits=[*header, ["S1", "T1", "EM 10"]], Work=routings))
    assert step().tools == ["T1", "EM 10"]
    assert run.notes[:2] == ['Read the sheet "Work", and not "Notes".', 'Read the tool sets from the sheet "Kits".']


def test_a_set_with_too_many_tools_is_refused():
    content = lines("set,tool", *(f"S1,T{n}" for n in range(501)))
    assert '"S1" has more than 500 tools' in str(refusal("tool-sets", content))


IDS = st.text("ABC 123_", max_size=6).map(lambda text: f"A{text}".strip())


@settings(max_examples=60, deadline=None)
@given(
    st.dictionaries(IDS, st.lists(IDS, max_size=6), max_size=6),
    st.sampled_from([xlsx, *(lambda table, mark=mark: delimited(table, mark).encode() for mark in ",;\t")]),
)
def test_sets_of_any_lengths_need_no_header(sets, save):
    sets = {"First": ["T1", "T2"], **sets}
    read = rows("tool-sets", save([[name, *tools] for name, tools in sets.items()]))
    assert read == [{"tool_set": name, "tools": list(dict.fromkeys(tools))} for name, tools in sets.items()]


def routed(cell, program, tools="T1 T3"):
    imported(cell, "routings", lines("item,operation,minutes,fixture,tools,program", f"X,10,30,A,{tools},{program}"))


@pytest.mark.parametrize("name", ["O1001", "1001", "o01001.nc", "lid", "LID LEFT"])
def test_an_operation_finds_its_program_by_number_file_or_title(cell, name):
    routed(cell, name)
    imported(cell, "programs", PROGRAM.replace(b"O1001", b"O1001 (LID LEFT)"), filename="Lid.NC")
    assert step().tools == ["T2", "T1"]


def test_the_preview_shows_what_would_change_and_who_is_left_behind(cell):
    order = make_released(cell, "M1")
    order.item.operations.update(program="O1001", tools=["T1", "T3"], tool_minutes={"T1": 2, "T3": 4})
    content = zipped({"a.nc": PROGRAM + lines("O7", "T9 M6", "M30")})
    run = offer(cell, "planner", "programs", content, Mode.CHECK)
    assert run.changes[0]["detail"] == "O1001: gets T2; loses T3"
    assert "Programs that no operation names yet: O7." in run.notes
    assert any("keep their old routing" in note and "M1" in note for note in run.notes)
    assert (step(order.item.code).tools, cell.programs.count()) == (["T1", "T3"], 0)
    imported(cell, "programs", content)
    assert step(order.item.code).tool_minutes == {"T1": 2}


@pytest.mark.parametrize(
    ("content", "tools"),
    [
        (lines("O1001", "T2 M6", "M98 P5"), ["T1", "T3", "T2"]),
        (lines("O1001", "M30"), ["T1", "T3"]),
        (zipped({"a.nc": PROGRAM, "b.nc": lines("O1001", "T4 M6")}), ["T1", "T3"]),
    ],
    ids=["a missing subprogram", "no tool", "two of that name"],
)
def test_an_operation_loses_no_tool_to_a_program_in_doubt(cell, content, tools):
    routed(cell, "O1001")
    assert "O1001" in imported(cell, "programs", content).notes[-1]
    assert step().tools == tools


def test_a_tool_may_be_called_by_its_name_or_as_its_sister(cell):
    imported(cell, "tools", lines("tool,description,sister_numbers", "5,MILL_D2,", "6,,106"))
    routed(cell, "LID")
    imported(cell, "programs", lines("BEGIN PGM LID MM", 'TOOL CALL "mill_d2" Z', "TOOL CALL 106", "TOOL CALL 6"))
    assert step().tools == ["T5", "T6"]


def test_another_program_does_not_inherit_the_old_ones_tools(cell):
    routed(cell, "1001")
    imported(cell, "routings", BY_PROGRAM)
    assert step().tools == ["T1", "T3"]
    imported(cell, "routings", BY_PROGRAM.replace(b"1001", b"1002"))
    assert (step().tools, step().awaits_tools) == ([], True)


def test_several_files_are_one_upload_only_for_programs(cell, signed_in):
    def send(kind):
        files = [SimpleUploadedFile("main.nc", b"O1001\nM98 P5\nM30"), SimpleUploadedFile("O5.nc", b"T2 M6\nM99")]
        return signed_in("planner").post("/cells/C1/imports/", {"kind": kind, "file": files}, follow=True)

    routed(cell, "O1001")
    assert "gets T2; loses T1, T3" in send("programs").text
    assert "Only NC programs can be sent in several files" in send("orders").text
