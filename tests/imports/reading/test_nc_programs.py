"""Which tools a program calls. All programs here are made up."""

import io
import zipfile

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from planning.reader import limits
from planning.reader.read import read
from planning.reader.refusal import Refusal
from planning.reader.values.layout import StatedLayout
from tests.imports.files import field_sample, refusal, rows, zipped


def code(text):
    return text.replace(" | ", "\n").encode()


def tools(text, filename=""):
    (row,) = rows("programs", code(text), filename=filename)
    return " ".join(row["tools"])


def doubts(text):
    return "; ".join(rows("programs", code(text))[0].get("doubts", []))


def upload(**files):
    content = zipped({name.replace("__", "/") + ".nc": code(text) for name, text in files.items()})
    return {row.pop("program"): row for row in rows("programs", content)}


def heidenhain(text):
    blocks = ["BEGIN PGM PLATE MM", *text.split(" | "), "END PGM PLATE MM"]
    return " | ".join(f"{number} {block}" for number, block in enumerate(blocks))


ISO = {
    "words with no blanks": ("N110G0X5. | N120T23M6 | N130M06T007", "23 7"),
    "the change on a later line": ("T4 | G91 G28 Z0 | M6 | T9 | G1 X5 | M6", "4 9"),
    "a tool made ready and never used": ("T1 M6 | T2 | G1 X5 | M30", "1"),
    "a tool made ready and then another": ("T1 M6 | T2 | T3 M6", "1 3"),
    "tools in comments": ("(T8 M6) | T1 M6 (T9 (D=6) M6) | ; T7 M6 | (T6 M6 never closed", "1"),
    "code between comments": ("(A) T1 (B) M6 (C)", "1"),
    "a tool used twice": ("T2 M6 | T1 M6 | T2 M6", "2 1"),
    "the empty spindle": ("T1 M6 | T0 M6", "1"),
    "codes that begin alike": ("T1 M6 | T2 M60 | T3 M61 | M600", "1"),
    "lower case": ("t3 m6", "3"),
    "a block that may be skipped": ("T1 M6 | /M30 | /T2 M6 | M30", "1 2"),
    "comparisons": ("T1 | IF[#1GT5]THEN#2=1 | WHILE[#1LT9]DO1 | END1 | M6", "1"),
    "a branch past the end": ("IF[#1EQ1]GOTO90 | T1 M6 | M30 | N80 G0 X1 | M30 | N90 T3 M6 | M30", "1 3"),
    "a jump over an end": ("T1 M6 | GOTO 20 | M30 | N20 T3 M6", "1 3"),
    "a loop that readies its own next tool": ("T1 | N10 M6 | T2 | IF[#1LT2]GOTO10 | M30", "1 2"),
    "a computed jump": ("GOTO#1 | N1 T1 M6 | M30 | N2 T2 M6 | M30", "1 2"),
    "Mazak's next tool": ("T01 T02 M06 | T02 T03 M06 | T5.1T0M6", "1 2 5"),
    "Okuma": ("$PLATE.MIN% | OPLAT | G116 T5 | CALL OSUB1 | T2 | M6 | M02 | OSUB1 | G116 T7 | RTS", "5 7 2"),
    "Haas's local subprograms": ("T1 M6 | M97 P100 | T3 M6 | M30 | N100 T2 M6 | M99", "1 2 3"),
    "a subprogram in the file": ("% | O1 | M98 P2 | T1 M6 | M30 | O2 | T5 M6 | M99 | %", "5 1"),
    "a subprogram that makes the change": ("O1 | T4 M98 P9000 | T6 | M98 P9000 | T8 | M30 | O9000 | M6 | M99", "4 6"),
    "repeats before the number": ("O1 | M98 P30002 | M30 | O0002 | T5 M6 | M99", "5"),
    "a program that calls itself": ("O1 | T1 M6 | M98 P1 | T2 M6", "1 2"),
    "an end skipped after the number": ("T1 M6 | N50 /M30 | T2 M6 | N60 /2 M2 | T3 M6 | G0 X1 /M30 | T4 M6", "1 2 3 4"),
    "a skipped jump": ("T1 M6 | N5 /GOTO 9 | T2 M6 | N9 /M99 | T3 M6", "1 2 3"),
    "a skipped choice of tool": ("T1 | /T2 | M6", "2 1"),
    "ends with a condition": (
        "T1 M6 | IF[#1EQ1]THEN M30 | T2 M6 | IF [#1GT[2]] M99 | T3 M6 | [#1EQ2] M30 | T4 M6",
        "1 2 3 4",
    ),
    "a tool with a condition": ("T1 | IF[#1EQ1]THEN T2 | M6", "2 1"),
    "a tool chosen by IF": ("IF[#1EQ1]THEN | T1 | ELSE | T2 | ENDIF | M6", "1 2"),
    "semicolons that end blocks": ("O1;T1 M6;T2 M6; | T3 M6; NOT T4 M6;", "1 2 3"),
    "LinuxCNC's subs": ("o100 sub | M6 | o100 endsub | T1 | o100 call | T2 | o100 call | T3 | M2", "1 2"),
    "LinuxCNC's IF": ("o1 if [#1] | T1 | o1 elseif [#2] | T2 | o1 else | T3 | o1 endif | M6", "1 2 3"),
    "a WHILE that readies its next tool": ("T1 | WHILE[#1LT2]DO1 | M6 | T2 | END1 | M30", "1 2"),
    "a jump on a signal": ("T1 M6 | M96 P9 Q1 | M30 | N9 T2 M6", "1 2"),
    "a return to the caller's block": ("O1 | T1 M6 | M98 P2 | M30 | N200 T3 M6 | M30 | O2 | T2 M6 | M99 P200", "1 2 3"),
    "a return to a number that both have": ("O1 | M98 P2 | M30 | N9 M6 | M30 | O2 | N9 T2 | M99 P9", "2"),
    "a return to a computed block": ("O1 | T1 M6 | M98 P2 | M30 | N9 T3 M6 | M30 | O2 | M99 P#1", "1 3"),
    "M99 as a jump": ("T1 M6 | M99 P9 | M30 | N9 T2 M6", "1 2"),
    "a subprogram that readies one of two": ("O1 | M98 P2 | M6 | M30 | O2 | T1 | IF[#1EQ1]GOTO9 | T2 | N9 M99", "2 1"),
    "words in names and prints": (
        "O1 | T1 M6 | DPRNT[M30*T9*GOTO5] | M98 <M30GOTO5> | T2 M6 | M30 | <M30GOTO5> | M99",
        "1 2",
    ),
    "a maker's code beside a tool that M6 loads": ("T1 M6 | T2 M88 | M6", "1 2"),
}
SIEMENS = {
    "names that look like numbers": (
        'T="1.1" M6 | T="1.10" M6 | T="1" M6 | T="01" M6 | T="D8 (M30)" M6',
        "1.1 1.10 1 01 D8 (M30)",
    ),
    "words after a command or a condition": ('MSG("A") T1 M6 | IF R1==1 T2 M6 | TRAORI(1) T3 | M6', "1 2 3"),
    "other spindles": ("T1 M6 | S2=500 M2=3 | T2 | M1=6 | M30=5 M17=5 | T1=3 | M206 | T4 M6=3 | T5 M[1]=6", "1 2 3 5"),
    "a macro that moves": ("DEFINE UP AS G0 Z9 M5 | T1 M6 | UP | T2 M6 | N5 up", "1 2"),
    "a macro that changes": ("DEFINE SWAP AS M6 | DEFINE BOTH AS T3 SWAP | T1 M6 | G0 T2 SWAP | BOTH", "1 2 3"),
    "a macro for a code or a number": ("DEFINE M66 AS M6 | DEFINE TAP AS 7 | T=TAP | M66", "7"),
    "a macro for M6": ("DEFINE M6 AS L_CHANGE | T1 M6", "1"),
    "the cycle L6": ("STOPRE | T1 | L06 | T2 L6 | T3 | M30", "1 2"),
    "words in names and texts": (
        'STOPRE | T1 M6 | M30_SEEN=1 | OP1M30=2 | OP1T9=1 | MSG("GOTOF X M30") | _S="M2" | T2 M6',
        "1 2",
    ),
    "the control's own words": (
        "T1 M6 | DIAM90 | TRAFOOF | CUT3DC | SPCOF(1) | WRITE(E,F,G) | FGROUP(X) | WALCS0 | ENDLABEL:",
        "1",
    ),
    "a tool chosen by IF on a Siemens": ("STOPRE | IF R1==0 | T1 | ELSE | T2 | ENDIF | M6", "1 2"),
    "skipped ends and jumps": ("STOPRE | T1 M6 | N5 /M30 | /1 N6 GOTOF LAST | /RET | T2 M6 | LAST: T3 M6", "1 2 3"),
    "a section after the end": ("STOPRE | T1 M6 | REPEAT FROM_ TO_ P=2 | M30 | FROM_: T2 M6 | TO_:", "1 2"),
    "a label that is put together": ('STOPRE | GOTOF "ST"<<R1 | ST1: T1 M6 | M30 | ST2: T2 M6 | M30', "1 2"),
    "a label that stands twice": ("GOTOF CC | AA: T1 M6 | M30 | CC: GOTOB AA | AA: M30", "1"),
    "cases": ("STOPRE | CASE(R1) OF 1 GOTOF AA DEFAULT GOTOF BB | AA: T1 M6 | M30 | BB: T2 M6", "1 2"),
    "one copy of a tool": ('STOPRE | TCA("DRILL",2) | M6', "DRILL"),
    "names": ('%_N_PLATE_MPF | N10 T="DRILL;8" | N20 M6 | T="Mill" ; T9 M6 | M30', "DRILL;8"),
    "numbers": ('MSG("T8 M6") | T=3 D1 | M6 | CYCLE81(10,0,2,-5) | START: T4 M6 | T5 | M30', "3 4"),
    "a bare call": (
        "%_N_A_MPF | ROUGH_T1(5) | T2 M6 | M30 | %_N_ROUGH_T1_SPF | PROC ROUGH_T1(INT N) | T7 M6 | M17",
        "7 2",
    ),
    "a numbered call": ("%_N_A_MPF | T6 L300 | T2 | M30 | %_N_L300_SPF | M6 | RET", "6"),
    "an end inside IF": ("STOPRE | IF R1==0 | M30 | ENDIF | T1 M6 | GOTOF LAST | M30 | LAST: | T3 M6", "1 3"),
}
HEIDENHAIN = {
    "M words in paths and texts": (
        'TOOL CALL 1 | FN 16: F-PRINT TNC:\\M2.A / TNC:\\A M30 | QS1 = "GOTO LBL 1 M2" | '
        "SEL TABLE TNC:\\M30 | TOOL CALL 2",
        "1 2",
    ),
    "a skipped end": ("TOOL CALL 1 | /L Z+9 M30 | /FN 9: IF +0 EQU +0 GOTO LBL 1 | TOOL CALL 2 | LBL 1", "1 2"),
    "calls": (
        "TOOL CALL 5 Z S900 | TOOL DEF 9 | TOOL CALL Z S50 | TOOL CALL S70 | TOOL CALL 12.1 Z | TOOL CALL 0",
        "5 12",
    ),
    "names and comments": ('; TOOL CALL 8 | * - TOOL CALL 7 | TOOL CALL "MILL_D2" Z ;TOOL CALL 6', "MILL_D2"),
    "labels": (
        'CALL LBL "B" | TOOL CALL 1 | L Z+9 FMAX M30 | LBL 1 | L X+8 | LBL 0 | LBL "B" | TOOL CALL 2 | LBL 0 | '
        "LBL 3 | TOOL DEF 9 | LBL 0",
        "2 1",
    ),
    "a repeat": ("LBL 1 | TOOL CALL 1 | CALL LBL 1 REP 2 | TOOL CALL 2", "1 2"),
}


@pytest.mark.parametrize(("text", "expected"), [*ISO.values(), *SIEMENS.values()], ids=[*ISO, *SIEMENS])
def test_the_tools_come_in_order_of_first_use(text, expected):
    assert (tools(text), doubts(text)) == (expected, "")


@pytest.mark.parametrize(("text", "expected"), HEIDENHAIN.values(), ids=HEIDENHAIN)
def test_heidenhain(text, expected):
    assert (tools(heidenhain(text)), doubts(heidenhain(text))) == (expected, "")


@pytest.mark.parametrize(
    ("text", "found", "named"),
    [
        ("T1 M6 | M98 P2000", "1", 'calls "O2000", which is not in the upload'),
        ("T1 M6 | G65 P9023 T5 M6", "1", '"O9023"'),
        ("T1 M6 | M30 | T2 M6", "1", 'never to be reached: tool "2"'),
        ("T1 M6 | GOTO 20 | T2 M6 | N20 T3 M6", "1 3", 'never to be reached: tool "2"'),
        ("T1 M6 | T2 | M30 | M6", "1", "never to be reached: M6"),
        ("O1 | T1 M6 | M30 | M98 P2 | O2 | T2 M6 | M99", "1", 'never to be reached: the call of "O2"'),
        ("O1 | M98 P2 | T1 M6 | M30 | O2 | M99 | T2 M6", "1", 'never to be reached: tool "2"'),
        (heidenhain("TOOL CALL 1 | L Z+9 FMAX M2 | LBL 1 | TOOL CALL 8 | LBL 0"), "1", 'reached: tool "8"'),
        ("T1 M6 | T2 | M106 | T3 M71 | T4 | M#1 | T5", "1 2 3 4", '"2" by M106, "3" by M71, "4" by M#1'),
        ("T1 M6 | T2 M98 P9000 | T3 M6", "1 2 3", '"2" by O9000'),
        ("STOPRE | T1 M6 | T2 | L6", "1 2", '"L6"'),
        ('T="D"<<R1 M6 | T=4+R1 M6', "", "from a variable"),
        ("T1 M6 | M98 P#5", "1", '"P#5"'),
        ("T1 M6 | M97 P50", "1", 'the label "50"'),
        ("T1 M6 | T#101 M6 | T[#2+1] | M6", "1", 'from a variable: "T#101", "T[#2+1]"'),
        ("T1 M6 | T=VC1 M6 | CALL O12", "1", '"T=VC1"'),
        ("G0 X1 | T1 | T2 | M30", "1 2", "has no M6"),
        ("G0 X1 | M6 | T2 M6", "2", "before it names any tool"),
        ("G0 X1 | M30", "", "calls no tool"),
        ("T1 M6 | DEBURR_ALL | M30", "1", '"DEBURR_ALL"'),
        ('STOPRE | T=R1 | M6 | EXTCALL("/cf/BIG.SPF")', "", '"/cf/BIG.SPF"'),
        (heidenhain("TOOL CALL Q5 Z | CALL PGM TNC:\\nc\\HOLES.H"), "", "HOLES.H"),
        (heidenhain("TOOL CALL QS1 Z"), "", '"QS1"'),
    ],
)
def test_what_cannot_be_followed_is_named(text, found, named):
    assert tools(text) == found
    assert named in doubts(text)
    assert named in " ".join(read("programs", code(text)).notes)


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("siemens-macro.mpf", "12"),
        ("siemens-second-spindle.mpf", "12"),
        ("iso-return-to-block.nc", "123"),
        ("iso-skipped-end.nc", "12"),
        ("heidenhain-print-path.h", "12"),
    ],
)
@pytest.mark.parametrize("is_named", [True, False])
def test_programs_as_shops_have_them(name, expected, is_named):
    (row,) = rows("programs", field_sample(name), filename=name * is_named)
    assert (row["tools"], row.get("doubts")) == (list(expected), None)


def test_a_subprogram_in_the_file_that_nothing_calls_is_a_doubt_of_the_main_program():
    assert 'the subprogram "O9001"' in doubts("O1 | T1 M6 | M71 | M30 | O9001 | T2 M6 | M99")
    assert doubts("O1 | T1 M6 | M30 | O2 | T2 M6 | M30") == ""


def test_a_siemens_subprogram_with_no_file_name_goes_by_what_it_declares():
    assert rows("programs", code("PROC HOLES | T1 M6 | M17"))[0]["program"] == "HOLES"


def test_the_machines_macros_may_be_in_a_file_of_their_own():
    found = upload(main="STOPRE | T1 | SWAP | UP | T2", UMAC="DEFINE SWAP AS M6 | DEFINE UP AS G0 Z9")
    assert found["main"] == {"tools": ["1"]}


def test_subprograms_are_followed_into_other_files_and_the_nearest_is_taken():
    found = upload(
        a__main="O1 | M98 P50 | T1 M6",
        a__sub="O50 | T5 M6 | M99",
        b__main="O2 | M98 P50 | M98 <shared.nc>",
        b__sub="O50 | T6 M6 | M99",
        shared="G0 X1 | T9 M6 | M99",
        other="O3 | T1 M6 | M98 P50",
    )
    assert {name: row["tools"] for name, row in found.items()} == {"O1": ["5", "1"], "O2": ["6", "9"], "O3": ["1"]}
    assert "several" in found["O3"]["doubts"][0]


def test_programs_that_only_call_each_other_are_not_lost():
    assert upload(a="O1 | T1 M6 | M98 P2", b="O2 | T2 M6 | M98 P1") == {"O1": {"tools": ["1", "2"]}}


def test_a_program_goes_by_its_file_where_its_own_name_tells_nothing():
    assert rows("programs", code("O0000 | T1 M6"), filename="plate.nc") == [{"program": "plate", "tools": ["1"]}]
    found = upload(lid="O1001 | T1 M6", base="O1001 | T2 M6", old__base="O1001 | T3 M6")
    assert list(found) == ["lid", "base.nc", "old/base.nc"]


def test_other_files_in_an_archive_are_named_and_passed_over():
    content = zipped({"a.nc": b"T1 M6", "sheet.pdf": b"%PDF\x01\x02", "more.zip": zipped({"b.nc": b"T2 M6"})})
    reading = read("programs", content)
    assert [row.tools for row in reading.rows] == [["1"]]
    assert '"sheet.pdf", "more.zip"' in reading.notes[0]


@pytest.mark.parametrize("content", [b"\0\0\x12%\r\nT1 M6 (FR\x8eSER \xf8 \x9d)\r\n\x14", "T1\xa0M6".encode("utf-16")])
def test_what_a_transfer_leaves_behind_does_no_harm(content):
    assert rows("programs", content)[0]["tools"] == ["1"]


@pytest.mark.parametrize("content", [b"Dear all,\nthe programs follow.", zipped({"a.txt": b"hello"}), zipped({})])
def test_a_file_with_no_program_is_refused(content):
    assert "no NC program" in refusal("programs", content).message


def with_a_password():
    content = bytearray(zipped({"a.nc": b"T1 M6"}))
    content[content.index(b"PK\x01\x02") + 8] |= 1
    return bytes(content)


def with_a_false_size():
    content = bytearray(zipped({"a.nc": b"T1 M6\n" * 10_000}))
    size = content.index(b"PK\x01\x02") + 24
    content[size : size + 4] = (6).to_bytes(4, "little")
    return bytes(content)


def too_large_unpacked():
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        archive.writestr("a.nc", bytes(limits.MAX_UNPACKED_BYTES + 1))
    return content.getvalue()


PAST_A_LIMIT = {
    "Unpacked, the archive is larger than 60 MB": too_large_unpacked,
    "more than 2,000 files": lambda: zipped({f"{n}.nc": b"" for n in range(limits.MAX_PACKED_FILES + 1)}),
    "has a password": with_a_password,
    "another method than Deflate": lambda: zipped({"a.nc": b"T1 M6"}, zipfile.ZIP_BZIP2),
    "The archive is damaged": with_a_false_size,
    "more than 5,000 programs": lambda: b"".join(b"O%d\nM30\n" % n for n in range(limits.MAX_PROGRAMS + 1)),
    "more than 3,000,000 lines": lambda: b"T1 M6" + b"\n" * (limits.MAX_PROGRAM_LINES + 1) + b"M30",
    "do more than move": lambda: b"T1 M6\n" + b"END1\n" * limits.MAX_PROGRAM_STEPS,
    "nested more than 50 deep": lambda: b"".join(b"O%d\nM98 P%d\n" % (n, n + 1) for n in range(1, 60)),
    "macros of a program are too long": lambda: b"DEFINE AA AS G0" + b" " * 10_000 + b"\nAA" * 3000,
    "more than 500 tools": lambda: b"".join(b"T%d M6\n" % n for n in range(1, 502)),
    "longer than 40 characters": lambda: b'T="' + b"A" * 41 + b'"\nM6',
}


@pytest.mark.parametrize("cause", PAST_A_LIMIT)
def test_a_file_past_a_limit_is_refused_with_the_cause(cause):
    assert cause in refusal("programs", PAST_A_LIMIT[cause]()).message


def test_calls_that_double_at_each_level_are_followed_once():
    text = "".join(f"O{n} | M98 P{n + 1} | M98 P{n + 1} | M99 | " for n in range(1, 45)) + "O45 | T3 M6 | M99"
    assert tools(text) == "3"


WRITINGS = {
    "iso": {
        "head": ["O{n}"],
        "change": ["T{t} M6", "T{t:03}M06", "M6 T{t}", "T{t} | G91 G28 Z0 | M6", "t{t} m6 (T{u} M6)", "T{t} T{u} M6"],
        "noise": ["T{u}", "(T{u} M6)", "G1 X{u}. F{t}", "M60", "G43 H{u} Z5. M8", "#1=[#2GT{u}]"],
        "call": ["M98 P{n}", "G65 P{n} T{u}"],
        "end": ["M99", "M30 | G0 X{u}"],
    },
    "siemens": {
        "head": ["%_N_PART{n}_SPF"],
        "change": ["T{t} M6", "T={t} D1 | M6", 'T="{t}" M06 ;T{u} M6'],
        "noise": ["T{u}", "; T{u} M6", 'MSG("T{u} M6")', "G2 X{u} I=AC({t})", "CYCLE83({t},{u})", "R1={u}"],
        "call": ["PART{n}", "PART{n}({u})", 'EXTCALL "PART{n}"'],
        "end": ["M17", "RET | G0 X{u}"],
    },
    "heidenhain": {
        "head": ["BEGIN PGM P{n} MM"],
        "change": ["TOOL CALL {t} Z S{u}", "TOOL CALL {t}.1 Z", 'TOOL CALL "{t}" ;TOOL CALL {u}'],
        "noise": ["TOOL DEF {u}", "; TOOL CALL {u}", "L X+{u} R0 FMAX M3", "TOOL CALL Z S{u}"],
        "call": ["CALL PGM TNC:\\nc\\P{n}.H", "CYCL DEF 12.1 PGM P{n}"],
        "end": ["END PGM P{n} MM", "M30 | L X+{u}"],
    },
}


@st.composite
def uploads(draw):
    """Programs in files of their own, each of which may call those after it, and the tools of the first."""
    writing, files, used = WRITINGS[draw(st.sampled_from(list(WRITINGS)))], {}, {}
    count, numbered, line_end = (
        draw(st.integers(1, 4)),
        draw(st.booleans()),
        draw(st.sampled_from(["\n", "\r\n", "\r"])),
    )

    def written(what, n, t=0):
        return draw(st.sampled_from(writing[what])).format(n=n, t=t, u=draw(st.integers(100, 120))).split(" | ")

    for n in range(count, 0, -1):
        blocks, used[n] = [], []
        for what in ["change", *draw(st.lists(st.sampled_from(["change", "noise", "call"]), max_size=8))]:
            if what != "call":
                blocks += written(what, n, tool := draw(st.integers(1, 12)))
                used[n] += [str(tool)] if what == "change" else []
            elif n < count:
                blocks += written(what, called := draw(st.integers(n + 1, count)))
                used[n] += used[called]
        blocks += written("end", n)
        prefix = "{} " if writing is WRITINGS["heidenhain"] else "N{} "
        blocks = [prefix.format(at) * numbered + block for at, block in enumerate(blocks, 1)]
        files[f"{n}.txt"] = line_end.join([*written("head", n), *blocks]).encode()
    return dict(sorted(files.items())), list(dict.fromkeys(used[1]))


@settings(max_examples=200, deadline=None)
@given(uploads())
def test_any_way_of_writing_a_program_gives_its_tools(case):
    files, expected = case
    first = rows("programs", zipped(files))[0]
    assert (first["tools"], first.get("doubts")) == (expected, None)


@settings(max_examples=200, deadline=None)
@given(uploads(), st.booleans(), st.data())
def test_a_damaged_upload_is_read_or_refused_and_never_crashes(case, packed, data):
    content = zipped(case[0]) if packed else b"\n".join(case[0].values())
    at = data.draw(st.integers(0, len(content)))
    damaged = content[:at] + data.draw(st.binary(max_size=4)) + content[at + data.draw(st.integers(0, 8)) :]
    try:
        told = [text for row in read("programs", damaged, StatedLayout()).rows for text in (row.program, *row.tools)]
    except Refusal as refused:
        told = [refused.message]
    assert all(text and text.isprintable() for text in told)
