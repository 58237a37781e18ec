import pytest

from planning.reader.read import read
from planning.reader.values.layout import StatedLayout
from tests.imports.assets import asset, document, life, unlocated
from tests.imports.files import column, field_sample, lines, refusal, rows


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
        (life(45, limit=60, direction="DOWN"), 45),
        (life(45, limit=0, direction="DOWN"), 45),
        (life(0, limit=0, direction="DOWN", initial=60), 0),
        (life(0, limit=0, direction="DOWN"), None),
        (life(3, limit=10, kind="PART_COUNT"), None),
    ],
)
def test_life_left_is_in_minutes_in_either_direction(reported, left):
    assert column("life_left", "magazine", document(asset(1, 1, life=reported))) == [left]


@pytest.mark.parametrize("status", ["EXPIRED", "BROKEN", "TAGGED_OUT"])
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
        (b"<MTConnectError><Errors><Error>No such device</Error></Errors></MTConnectError>", "No such device"),
        (document(), "no MTConnect CuttingTool"),
        (document(asset(1, 1))[:-30], "XML is broken"),
        (b'<!DOCTYPE a [<!ENTITY b "c">]><a>&b;</a>', "DOCTYPE"),
    ],
    ids=lambda value: repr(value)[-25:],
)
def test_a_bad_document_is_refused(content, cause):
    assert cause in str(refusal("magazine", content))


def notes(content):
    return " ".join(read("magazine", content).notes)


def test_life_that_counts_down_to_zero_is_monitored():
    assert column("life_left", "magazine", field_sample("assets-count-down.xml")) == [5, 90]


@pytest.mark.parametrize(("kind", "uses_left", "said"), [("PART_COUNT", 7, ""), ("WEAR", None, "has none left: 1.")])
def test_life_in_parts_is_read_and_any_life_ends_a_tool_that_has_none_left(kind, uses_left, said):
    content = document(*(asset(n, n, life=life(made, 10, kind=kind)) for n, made in ((1, 3), (2, 10))))
    assert column("usable", "magazine", content) == [True, False]
    assert column("uses_left", "magazine", content) == [uses_left, None]
    assert said in notes(content)


@pytest.mark.parametrize(("below", "above", "slots"), [(0, 0, None), (1, 1, 3), (0, 1, 2), (1, 0, 3), (2, 1, 5)])
def test_a_tool_gets_the_least_width_that_covers_its_overlap(below, above, slots):
    assert column("slots", "magazine", document(asset(1, 5, overlap=(below, above)))) == [slots]


def test_a_group_is_read_where_it_is_not_the_tool_itself():
    assert column("sister_group", "magazine", field_sample("assets-sister-group.xml")) == [None, None, "510"]


def test_several_machines_are_refused_until_one_is_named():
    content = field_sample("assets-two-machines.xml")
    assert '"mill-a", "mill-b"' in refusal("magazine", content).message
    assert [(row["tool"], row["pocket"]) for row in rows("magazine", content, device="mill-b")] == [
        ("7", 11),
        ("9", 12),
    ]
    assert 'no tool of device "mill-c"' in refusal("magazine", content, device="mill-c").message


def test_the_device_of_one_machine_is_not_called_passed_over_for_the_other():
    tools = (asset(number, 1, extra=f'deviceUuid="{device}"') for number, device in enumerate(("a", "b", "crib"), 1))
    reading = read("magazine", document(*tools), StatedLayout(devices={"a": "M1", "b": "M2"}))
    assert [note for note in reading.notes if "passed over" in note] == ['Tools of other devices, passed over: "crib".']


def test_a_tool_crib_on_the_same_agent_is_no_second_machine():
    content = document(asset(1, 1, extra='deviceUuid="mill"'), asset(2, 1, place="CRIB", extra='deviceUuid="crib"'))
    assert (column("tool", "magazine", content), 'passed over: "crib"' in notes(content)) == (["1"], True)


def test_tool_id_names_the_tool_only_where_it_tells_them_apart():
    content = field_sample("assets-tool-id-only.xml")
    assert column("tool", "magazine", content) == ["4010", "4020", "4030"]
    all_alike = content.replace(b'toolId="4020"', b'toolId="4010"').replace(b'toolId="4030"', b'toolId="4010"')
    assert "toolId does not tell the tools apart" in str(refusal("magazine", all_alike))


def test_a_tool_without_a_location_is_in_the_magazine_only_where_no_tool_has_one():
    assert column("tool", "magazine", document(asset(1, 1), unlocated(2))) == ["1"]
    assert column("tool", "magazine", document(unlocated(1), unlocated(2), unlocated(3, status="TAGGED_OUT"))) == [
        "1",
        "2",
    ]


@pytest.mark.parametrize(
    ("odd", "read_as", "said"),
    [
        (asset(2, 2, life=life("UNAVAILABLE", 60)), [("2", 2)], "ToolLife of tool 2"),
        (asset(2, 2, life=life(5, 60, "SIDEWAYS")), [("2", 2)], "no direction"),
        (asset(2, "A-7"), [("2", None)], "Location of tool 2"),
        (asset(2, 2, place="SHELF"), [], "no type of location"),
        (asset("", 2), [], "ProgramToolNumber of asset 2"),
        (asset(2, 2, "UNKNOWN"), [("2", 2)], "its status is unknown: 2"),
    ],
    ids=range(6),
)
def test_one_odd_asset_is_named_and_spoils_no_other(odd, read_as, said):
    content = document(asset(1, 1), odd)
    assert [(row["tool"], row.get("pocket")) for row in rows("magazine", content)] == [("1", 1), *read_as]
    assert said in notes(content)


def test_of_two_tools_in_one_pocket_the_later_report_counts():
    old, new = (asset(n, 1, extra=f'timestamp="2027-01-1{n}T08:00:00Z"') for n in (1, 2))
    assert column("tool", "magazine", document(old, new)) == column("tool", "magazine", document(new, old)) == ["2"]
