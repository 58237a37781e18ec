"""Programs and their subprograms, however they are uploaded."""

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from planning.imports.importing import Mode, offer
from planning.models import Operation, Program
from tests.imports.files import imported, lines, zipped

MAIN, MIDDLE, DEEPEST = "O1 | T1 M6 | M98 P2 | M30", "O2 | M98 P3 | M99", "O3 | T2 M6 | T3 M6 | M99"


def code(text):
    return lines(*text.split(" | "))


def send(cell, **files):
    return imported(
        cell, "programs", zipped({f"{name.replace('__', '/')}.nc": code(text) for name, text in files.items()})
    )


def route(cell, *programs, tools=""):
    rows = (f"{program},10,30,A,{program}{tools and ','}{tools}" for program in programs)
    imported(cell, "routings", lines("item,operation,minutes,fixture,program" + ",tools" * bool(tools), *rows))


def tools(program="O1"):
    return " ".join(Operation.objects.get(program=program).tools)


@pytest.mark.parametrize("name", ["deepest", "deepest_v2", "new__O3"])
def test_a_revised_subprogram_reaches_its_callers_at_any_depth(cell, name):
    route(cell, "O1")
    send(cell, main=MAIN, middle=MIDDLE, deepest=DEEPEST)
    run = send(cell, **{name: "O3 | T4 M6 | T3 M6 | M99"})
    assert tools() == "T1 T4 T3"
    assert {"verb": "changed", "name": "O1, operation 10", "detail": "O1: gets T4; loses T2"} in run.changes
    assert cell.programs.count() == 3


@pytest.mark.parametrize("filename", ["", "upload.nc"])
def test_a_subprogram_that_came_in_its_callers_file_can_be_revised_alone_and_the_caller_too(cell, filename):
    route(cell, "O1")
    for text, expected in [
        (f"{MAIN} | O2 | T2 M6 | M99", "T1 T2"),
        ("O1 | T4 M6 | M98 P2 | M30", "T4 T2"),
        ("O2 | T3 M6 | M99", "T4 T3"),
        (f"{MAIN} | O2 | T2 M6 | M99", "T1 T2"),
        ("O2 | M99", "T1"),
    ]:
        imported(cell, "programs", code(text), filename=filename)
        assert (tools(), cell.programs.count()) == (expected, 2)


def test_a_program_loses_its_doubt_when_its_subprogram_comes(cell):
    route(cell, "O1", tools="T4")
    send(cell, main="O1 | T1 | M98 P2 | T2 | M30")
    assert tools() == "T4 T1 T2"
    run = send(cell, changer="O2 | M6 | M99")
    assert (tools(), cell.programs.get(code="O1").in_doubt) == ("T1", False)
    assert "before it names any tool" not in " ".join(run.notes)


def test_the_preview_of_a_main_program_counts_the_subprograms_of_the_cell(cell):
    send(cell, middle=MIDDLE, deepest=DEEPEST)
    run = offer(cell, "planner", "programs", code(MAIN), Mode.CHECK)
    assert run.sample == [{"row": 1, "program": "O1", "tools": ["1", "2", "3"]}]
    assert run.notes == ["Programs that no operation names yet: O1."]


@pytest.mark.parametrize(("revised", "expected"), [("T3 M6", "T4 T1 T3"), ("M98 P8", "T4 T1 T2")])
def test_a_caller_in_doubt_gives_up_a_tool_unless_it_may_only_be_hidden(cell, revised, expected):
    route(cell, "O1", tools="T4")
    send(cell, main="O1 | G65 P9810 | T1 M6 | M98 P2 | M30", sub="O2 | T2 M6 | M99")
    send(cell, sub=f"O2 | {revised} | M99")
    assert tools() == expected


def test_each_folder_and_each_file_keeps_its_own_subprogram(cell):
    route(cell, "O1", "O5", "O6", "O7")
    send(cell, a__main=MAIN, a__sub="O2 | T2 M6 | M99")
    assert "keeps its callers: " in " ".join(send(cell, b__sub="O2 | T3 M6 | M99").notes)
    send(cell, b__main="O5 | M98 P2 | M30")
    send(cell, lid="O6 | M98 P9 | M30 | O9 | T1 M6 | M99")
    send(cell, base="O7 | M98 P9 | M30 | O9 | T4 M6 | M99")
    assert [tools(name) for name in ("O1", "O5", "O6", "O7")] == ["T1 T2", "T3", "T1", "T4"]


def test_a_later_folder_takes_the_place_of_an_earlier_one(cell):
    route(cell, "O1")
    send(cell, may__main=MAIN, may__middle=MIDDLE, may__deepest=DEEPEST)
    send(cell, june__deepest="O3 | T4 M6 | M99", june__main=MAIN, june__middle=MIDDLE)
    assert (tools(), cell.programs.count()) == ("T1 T4", 3)


def test_parts_with_one_number_go_on_by_their_files_and_the_last_has_the_number(cell):
    send(cell, lid="O1001 | T1 M6")
    send(cell, base="O1001 | T2 M6")
    route(cell, "lid", "base", "O1001")
    assert [tools(name) for name in ("lid", "base", "O1001")] == ["T1", "T2", "T2"]
    send(cell, lid="O1001 | T3 M6")
    assert [tools(name) for name in ("lid", "base", "O1001")] == ["T3", "T2", "T3"]


def test_a_files_name_follows_a_program_that_got_another_number(cell):
    route(cell, "lid")
    send(cell, lid="O1 | T1 M6")
    send(cell, lid="O2 | T2 M6")
    assert tools("lid") == "T2"


def test_a_table_may_list_the_tools_of_a_subprogram(cell):
    route(cell, "O1")
    send(cell, main=MAIN, sub="O2 | T2 M6 | M99")
    imported(cell, "programs", lines("program,tools", "2,T3 T4"))
    assert (tools(), cell.programs.get(code="O1").in_doubt) == ("T1 T3 T4", False)


def test_a_table_may_say_that_a_cycle_of_the_machine_changes_no_tool(cell):
    route(cell, "O1", tools="T4")
    send(cell, main="O1 | T1 M6 | T2 | G65 P9810 | M30")
    imported(cell, "programs", lines("program,tools", "O9810,none"))
    assert (tools(), cell.programs.get(code="O1").in_doubt) == ("T1", False)


def test_programs_stored_without_their_calls_keep_their_tools_and_are_named(cell):
    Program.objects.create(cell=cell, code="O1", names=["main", "O1"], tools=["1", "2"])
    Program.objects.create(cell=cell, code="O4", names=["O4"], tools=["4"])
    route(cell, "O1", "O5")
    run = send(cell, sub="O2 | T3 M6 | M99", other="O5 | M98 P4 | M30")
    assert (tools(), tools("O5")) == ("T1 T2", "T4")
    assert any("once more, with its subprograms" in note and note.endswith(": O1, O4.") for note in run.notes)
    send(cell, main=MAIN)
    assert tools() == "T1 T3"


@st.composite
def shops(draw):
    """Programs that may call each other in a circle, and the uploads that they come in, after any earlier versions."""
    numbers = range(1, draw(st.integers(2, 4)) + 1)
    block = st.one_of(
        st.integers(1, 4).map("T{} M6".format),
        st.integers(1, 4).map("T{}".format),
        st.just("M6"),
        st.sampled_from(numbers).map("M98 P{}".format),
    )
    bodies = st.lists(block, max_size=4)
    final = {number: draw(bodies) for number in numbers}
    earlier = draw(st.dictionaries(st.sampled_from(numbers), bodies, max_size=2))
    turns = {number: draw(st.integers(0, 3)) for number in draw(st.permutations(numbers))}
    uploads = [{number: final[number] for number in turns if turns[number] == turn} for turn in range(4)]
    return final, [upload for upload in [earlier, *uploads] if upload]


def loaded(programs, number, ready=None, depth=0):
    """The tools that a control would load, and the one it leaves ready. It gives up on calls four deep."""
    used = []
    for block in programs[number]:
        ready = block[1] if block[0] == "T" else ready
        used += [ready] if block.endswith("M6") and ready else []
        if block.startswith("M98") and depth < 4:
            more, ready = loaded(programs, int(block[-1]), ready, depth + 1)
            used += more
        elif block.startswith("M98"):
            ready = None
    return used, ready


@pytest.mark.long
@settings(max_examples=40, deadline=None, suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(shops())
def test_the_order_and_grouping_of_uploads_make_no_difference(cell, shop):
    def outcome(uploads):
        cell.programs.all().delete()
        Operation.objects.update(tools=[], awaits_tools=True)
        for upload in uploads:
            send(cell, **{f"p{n}": " | ".join([f"O{n}", *blocks, "M99"]) for n, blocks in upload.items()})
        programs = list(cell.programs.values("code", "names", "tools", "doubts", "in_doubt"))
        return programs, None if programs[0]["in_doubt"] else tools()

    if not Operation.objects.filter(program="O1").exists():
        route(cell, "O1")
    final, uploads = shop
    programs, of_the_operation = outcome(uploads)
    assert (programs, of_the_operation) == outcome([final])
    assert set(loaded(final, 1)[0]) <= set(programs[0]["tools"])
