import pytest

from tests.imports.assets import asset, document, life
from tests.imports.files import column, lines, refusal, rows


@pytest.mark.parametrize("wrap", [document, lines])
def test_the_tool_is_its_program_tool_number(wrap):
    assert rows("magazine", wrap(asset(200, 4), asset(7, 9))) == [
        {"tool": "200", "pocket": 4, "usable": True},
        {"tool": "7", "pocket": 9, "usable": True},
    ]


@pytest.mark.parametrize(
    ("reported", "left"),
    [
        (life(160, limit=0), None),
        (life(45, limit=60), 15),
        (life(75, limit=60), 0),
        (life(45, limit=10, direction="DOWN", initial=60), 35),
        (life(3, limit=10, kind="PART_COUNT"), None),
    ],
)
def test_life_left_is_in_minutes_and_a_limit_of_zero_is_unmonitored(reported, left):
    assert column("life_left", "magazine", document(asset(1, 1, life=reported))) == [left]


@pytest.mark.parametrize("status", ["EXPIRED", "BROKEN"])
def test_an_expired_tool_is_not_usable(status):
    assert column("usable", "magazine", document(asset(1, 1, status))) == [False]


def test_in_a_stream_the_last_report_of_an_asset_counts():
    stream = lines(asset(1, 5), asset(2, 0), asset(1, 0), asset(2, 5))
    assert [(row["tool"], row.get("pocket")) for row in rows("magazine", stream)] == [("1", None), ("2", 5)]


def test_removed_assets_and_those_in_the_crib_are_left_out():
    content = document(asset(1, 1), asset(2, 2, extra='removed="true"'), asset(3, 3, place="CRIB"))
    assert column("tool", "magazine", content) == ["1"]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (document(asset("", 1)), "column ProgramToolNumber: is empty"),
        (document(asset(1, 1), asset(2, 1)), "twice"),
        (document(asset(1, 1, life=life("many", 5))), "is not a number"),
        (document(), "no MTConnect CuttingTool"),
        (document(asset(1, 1))[:-30], "XML is broken"),
        (b'<!DOCTYPE a [<!ENTITY b "c">]><a>&b;</a>', "DOCTYPE"),
    ],
    ids=lambda value: repr(value)[-25:],
)
def test_a_bad_document_is_refused(content, cause):
    assert cause in str(refusal("magazine", content))
