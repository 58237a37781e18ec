"""Made-up tables in the layouts of Heidenhain, LinuxCNC and Fusion."""

import json

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from planning.reader.limits import MAX_ROWS
from planning.reader.read import read
from planning.reader.refusal import Refusal
from tests.imports.files import column, field_sample, lines, refusal, rows, zipped

TOOL_T = ("T", "NAME", "L", "R", "TL", "RT", "TIME1", "TIME2", "DOC")
TOOL_P = ("P", "T", "TNAME", "RSV", "ST", "F", "L")


def heidenhain(header, *entries, width=18):
    name = "TOOL.T" if header[0] == "T" else "TOOL_P .TCH"
    table = ("".join(str(value).ljust(width) for value in row).rstrip() for row in (header, *entries))
    return lines(f"BEGIN {name} MM", *table, "[END]")


def library(*tools):
    entries = [{"description": name, "type": "drill", "post-process": {"number": number}} for number, name in tools]
    return json.dumps({"data": [*entries, {"type": "holder"}], "version": 1}).encode()


def brief(kind, content, *names, **layout):
    return [tuple(row.get(name) for name in ("tool", *names)) for row in rows(kind, content, **layout)]


def notes(kind, content):
    return " ".join(read(kind, content).notes)


TOOLS = heidenhain(
    TOOL_T,
    (0, "ZERO", "+0", "+0"),
    (1, "FACE MILL 50", "+90", "+25", 0, 101, 60, 55),
    ("1.1", "BACK EDGE", "+80", "+25"),
    (2, "", "+70", "+4", 1, "", 30, 0, "drill 8"),
    (3, "", "+0", "+0", 0, 0, 0, 0),
    (101, "FACE MILL 50", "+90", "+25", 0, "", 60, 55),
)


def test_a_heidenhain_tool_table_gives_names_lives_and_sisters():
    assert brief("tools", TOOLS, "description", "life_minutes", "copies", "sister_numbers") == [
        ("1", "FACE MILL 50", 55, 2, ["101"]),
        ("2", "drill 8", 30, 1, None),
    ]
    assert "left out: 3." in notes("tools", TOOLS)
    assert "Locked in the control, and not taken out of service here: 2." in notes("tools", TOOLS)


def test_numbers_take_the_cells_spelling_and_a_tool_of_its_own_is_no_sister():
    known = frozenset({"T001", "T101"})
    assert brief("tools", TOOLS, "copies", known_tools=known) == [("T001", 1), ("2", 1), ("T101", 1)]


def test_replacements_in_a_circle_stay_apart():
    content = heidenhain(TOOL_T, (1, "A", 1, 1, 0, 2), (2, "B", 1, 1, 0, 1))
    assert column("tool", "tools", content) == ["1", "2"]


def test_a_column_that_the_control_leaves_unused_is_not_stated():
    assert list(read("tools", heidenhain(TOOL_T, (1, "A", 1, 1, 0, 0, 0, 0))).headings) == ["tool", "description"]


def test_a_pocket_table_gives_the_magazine():
    content = heidenhain(
        TOOL_P, ("0.0", 7), ("1.1", 5), ("1.2", "", "", "", "", "", "L"), ("1.3", 9, "", "", "S"), ("1.10",), ("2.1", 4)
    )
    assert brief("magazine", content, "pocket", "slots") == [
        ("7", None, None),
        ("5", 1, None),
        ("9", 3, 3),
        ("4", 11, None),
    ]
    assert "Locked pockets, which only the cell's settings block: 1.2." in notes("magazine", content)


def test_the_tool_in_the_spindle_keeps_its_reserved_pocket():
    assert brief("magazine", heidenhain(TOOL_P, (0, 7), (1, 0), (2, 7, "", "R")), "pocket") == [("7", 2)]


def test_linuxcnc_gives_tools_or_the_magazine():
    content = lines(";mill", "T1 P3 D6. Z+41.5 ;end mill, 6", "t02 p0 Q9;", "T0 P4", "", "T99999 P99999 Z.1 ;big")
    assert brief("tools", content, "description") == [("1", "end mill, 6"), ("2", ""), ("99999", "big")]
    assert brief("magazine", content, "pocket") == [("1", 3), ("2", None)]


@pytest.mark.parametrize("saving", [bytes, lambda content: zipped({"tools.json": content})], ids=["json", "tools"])
def test_a_fusion_library_names_the_tools_that_have_no_number_of_their_own(saving):
    content = saving(library((0, "Ball nose"), (4, "Drill 8"), (0, "Tap"), ("4", "Drill 9"), (5.0, "")))
    assert brief("tools", content, "description") == [("4", "Drill 8"), ("5", "drill")]
    for named in ('"Ball nose", "Tap"', '4 "Drill 9"'):
        assert named in notes("tools", content)


@pytest.mark.parametrize(
    ("name", "tools", "noted"),
    [
        ("tool-table-comma.t", ["1", "3"], "left out: 2, 4, 5."),
        ("tool-table-no-end.t", ["1", "2"], "no last line [END]"),
        ("tools-broken-comment.tbl", ["1", "2"], 'line 2 "10 mm, four flutes"'),
        ("tools-blank-pocket.tbl", ["1", "2"], 'line 2 "T2 P D8 Z+112.6"'),
    ],
)
@pytest.mark.parametrize("ending", [b"\n", b""])
def test_tables_as_shops_have_them(name, tools, noted, ending):
    content = field_sample(name).rstrip() + ending
    assert column("tool", "tools", content) == tools
    assert noted in notes("tools", content)


def test_a_magazine_takes_odd_lines_that_cannot_hide_a_tool():
    assert brief("magazine", field_sample("tools-broken-comment.tbl"), "pocket") == [("1", 1), ("2", 2)]
    assert brief("magazine", field_sample("tools-blank-pocket.tbl"), "pocket") == [("1", 1), ("2", None)]


@pytest.mark.parametrize(
    "content",
    [
        lines("T1 P D6 ;a", "T2 P D8 ;b"),
        lines("T1 D6.0 ;a", "T2 Z5 ;b"),
        lines("Tools of the mill", "T1 P1 D6.0 ;a", "T2 P2"),
        lines("T1 P1 D6,5 Z+1,25 ;bit", "T10 torx", "T20", "T2 P2 D8 drill"),
    ],
)
def test_linuxcnc_tables_from_other_hands(content):
    assert column("tool", "tools", content) == ["1", "2"]


def test_decimal_commas_hold_in_every_number_of_a_heidenhain_table():
    content = heidenhain(TOOL_T, (1, "D8,5", "+1,5", "+0,0", 0, "0,0", "90,5", "0,0"), ("1,1", "EDGE", "+1,0"))
    assert brief("tools", content, "description", "life_minutes") == [("1", "D8,5", 90.5)]


def test_a_name_that_is_too_long_for_its_column_moves_the_others():
    content = heidenhain(TOOL_T, (1, "ABCDEFG", 1, 1, 0, 0, 1234567, 0), width=8).replace(b"1234567", b"120    ")
    content = content.replace(b"ABCDEFG", b"ABCDEFG_HIJKLM")
    assert brief("tools", content, "description", "life_minutes") == [("1", "ABCDEFG_HIJKLM", 120)]


def test_a_broken_comment_and_a_line_that_breaks_off_are_left_out_of_a_heidenhain_table():
    content = heidenhain(TOOL_T, (1, "A", 1, 1, 0, 0, 60, 0), ("four flutes", *"-" * 7), (2, "B", 1, 1, 0, 0, 120, 0))
    content = content[: content.index(b"120") + 2]
    assert brief("tools", content, "life_minutes") == [("1", 60)]
    assert 'left out: line 4 "four flutes' in notes("tools", content)
    assert "breaks off" in notes("tools", content)


def test_the_sites_mapping_for_spreadsheets_does_not_apply():
    assert column("tool", "tools", lines("T1 P1 ;a"), columns={"tool": "2"}) == ["1"]


@pytest.mark.parametrize(
    ("kind", "content", "cause"),
    [
        ("magazine", TOOLS, "TOOL_P.TCH"),
        ("magazine", library((1, "A")), "Import it as tools"),
        ("magazine", heidenhain(TOOL_P, (1, 5), (2, 6)).removesuffix(b"[END]\n"), "cut off"),
        ("magazine", heidenhain(TOOL_P, (1, 5), ("x", 6)), "lost its columns"),
        ("tools", heidenhain(TOOL_T, ("1 A", 1), ("2 B", 1), (3, "C")), "lost its columns"),
        ("magazine", lines("T1 P1", "T2"), 'Row 2: "T2" is not a tool\'s line'),
        ("magazine", lines("T1 P1", "2 P2 D8"), "Row 2"),
        ("magazine", lines("T1 P1", "T2 P2 T3 P3"), "Row 2"),
        ("magazine", lines("T1 P1", "T2 P-2"), "Row 2"),
        ("tools", library(("x", "A")), "not a tool number"),
        ("tools", b"T1 P1\n" * (MAX_ROWS + 2), "more than 100,000 rows"),
    ],
    ids=range(11),
)
def test_a_table_that_cannot_serve_is_refused_with_the_cause(kind, content, cause):
    assert cause in str(refusal(kind, content))


NAMES = st.text("ABCmé_-/ 18", min_size=1, max_size=16).map(lambda text: " ".join(f"x{text}".split()))
TABLES = st.dictionaries(st.integers(1, 32767), NAMES, min_size=1, max_size=8)
WRITERS = st.sampled_from(
    [
        lambda tools: heidenhain(TOOL_T, *((number, name, "+1.5") for number, name in tools.items())),
        lambda tools: heidenhain(TOOL_P, *((at, *tool) for at, tool in enumerate(tools.items(), 1)), width=33),
        lambda tools: lines(*(f"T{number}  P1 Z-0.5 ;{name}" for number, name in tools.items())),
        lambda tools: library(*tools.items()),
    ]
)


@settings(max_examples=100, deadline=None)
@given(TABLES, WRITERS, st.sampled_from([b"\n", b"\r\n"]))
def test_every_tool_that_is_written_is_read(tools, write, line_end):
    content = write(tools).replace(b"\n", line_end)
    assert brief("tools", content, "description") == [(str(number), name) for number, name in tools.items()]


@settings(max_examples=200, deadline=None)
@given(TABLES, WRITERS, st.sampled_from(["tools", "magazine"]), st.data())
def test_a_damaged_table_is_read_or_refused_and_never_crashes(tools, write, kind, data):
    content = write(tools)
    at = data.draw(st.integers(0, len(content)))
    damaged = content[:at] + data.draw(st.binary(max_size=4)) + content[at + data.draw(st.integers(0, 8)) :]
    try:
        told = column("tool", kind, damaged)
    except Refusal as refused:
        told = [refused.message]
    assert all(text and text.isprintable() for text in told)
