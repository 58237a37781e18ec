from collections import Counter

import pytest

from planning.imports.applying import export_response
from planning.imports.importing import confirm, offer
from planning.masterdata.tombstones import carried_in
from planning.setup.checklist import gaps
from tests.bookings.floor import load_of
from tests.imports.files import field_sample, imported, lines, refusal, rows, xlsx
from tests.shop import make_cell, make_released

BY_FACE = "pallet,face,fixture"
FILES = ("fixtures", "tools", "magazine", "routings", "orders")


@pytest.mark.parametrize("kinds", [FILES, FILES[::-1], ("routings", "magazine", "orders", "fixtures", "tools")])
def test_a_tombstone_shops_files_import_in_any_order(cell, kinds):
    for own in (cell.magazine, cell.tools, cell.fixtures):
        own.all().delete()
    type(cell).objects.update(magazine_slots=120, pallet_places=12)
    cell.refresh_from_db()
    for kind in kinds:
        imported(cell, kind, field_sample(f"tombstones/{kind}.csv"), stated={"create_missing": kinds != FILES})
    carried = carried_in(cell)
    assert Counter(map(len, carried.values())) == {4: 8, 2: 4}
    assert carried[1] == {"A": "VALVE-10", "B": "VALVE-20", "C": "COVER-10", "D": "COVER-20"}
    assert carried[9] == {"A": "GEARBOX-10", "B": "GEARBOX-20", "C": "CAP-10", "D": "CAP-20"}
    assert all(carried[number] == carried[number + 1] for number in range(1, 12, 2))
    assert ([order.blocked for order in cell.orders.all()], gaps(cell)) == ([""] * 10, [])
    assert imported(cell, "fixtures", field_sample("tombstones/fixtures.csv")).summary == "20 unchanged."


@pytest.mark.parametrize(
    ("typed", "pallets", "faces"),
    [
        ("1A 1B 2A", [1, 1, 2], ["A", "B", "A"]),
        ("1 A, 1 B; 2", [1, 1, 2], ["A", "B", ""]),
        ("1:front 1: back", [1, 1], ["front", "back"]),
        ("1:0 1:90°", [1, 1], ["0", "90°"]),
        ("1-A 2/B 3.C", [1, 2, 3], ["A", "B", "C"]),
        ("1-3A", [1, 2, 3], ["A"] * 3),
        ('P1 Pallet 2 3:"Side 1"', [1, 2, 3], ["", "", "Side 1"]),
        ("5 5 7 - 8", [5, 5, 7, 8], None),
    ],
)
def test_faces_are_read_as_a_shop_types_them(typed, pallets, faces):
    (row,) = rows("fixtures", xlsx([["fixture", "pallets"], ["V", typed]]))
    assert (row["count"], row["pallets"], row.get("faces")) == (len(pallets), pallets, faces)


@pytest.mark.parametrize("typed", ["1 to 4", "1 and 2", "2x", "2 x 3", "1/2", "1A-1D", "A", "0A", "01:30:00", "1:"])
def test_what_only_looks_like_faces_is_refused(typed):
    assert "is not a list of numbers" in str(refusal("fixtures", lines("fixture,pallets", f"V,{typed}")))


@pytest.mark.parametrize(
    ("pallets", "faces", "read"),
    [
        ("1 1 2", "0 180 0", ([1, 1, 2], ["0", "180", "0"])),
        ("1 2", 0, ([1, 2], ["0", "0"])),
        (5, "A/B/C", ([5, 5, 5], ["A", "B", "C"])),
        ("1 2 3", "Side 1, -, Side 2", ([1, 2, 3], ["Side 1", "", "Side 2"])),
    ],
)
def test_names_may_stand_in_a_column_of_their_own(pallets, faces, read):
    (row,) = rows("fixtures", xlsx([["fixture", "pallets", "faces"], ["V", pallets, faces]]))
    assert (row["pallets"], row["faces"]) == read


@pytest.mark.parametrize(
    ("table", "cause"),
    [
        (["fixture,pallets,faces", "V,1 2 3,A B"], "each of the 3 pallet numbers, and gives 2"),
        (["fixture,pallets,faces", "V,1A,B"], 'both "A" and "B"'),
        (["fixture,pallets", "V,1-1001"], "more than 1000"),
        ([BY_FACE, "1,A,V", "1,a,W"], "of pallet 1 is in row 2 already"),
        ([BY_FACE, "1,A,V", "1,A,"], "of pallet 1 is in row 2 already"),
        ([BY_FACE, "1,A,V", ",,W"], "column pallet: is empty"),
        ([BY_FACE, '1,"A,B",V'], "cannot be a face's name"),
    ],
)
def test_faces_that_cannot_be_are_refused(table, cause):
    assert cause in str(refusal("fixtures", lines(*table)))


@pytest.mark.parametrize(
    ("table", "pallets", "unread"),
    [
        (["fixture,count,pallet", "V,2,630x630", "W,1,500"], [[], []], "pallet"),
        (["fixture,count,Palette", "V,2,630", "W,1,630"], [[], []], "Palette"),
        (["fixture,count,side", "V,2,left", "W,1,right"], [[], []], "side"),
        (["fixture,count,faces", "V,2,4", "W,1,2"], [[], []], "faces"),
        (["fixture,count,pallets,faces", "V,2,1 2,4", "W,1,,2"], [[1, 2], []], "faces"),
        (["fixture,count,pallet no,Seite", "V,2,1 2,12", "W,1,,13"], [[1, 2], []], "Seite"),
        (["fixture,count,pallet,pallet no", "V,2,630,1 2", "W,1,630,3"], [[1, 2], [3]], "pallet"),
    ],
)
def test_other_columns_of_a_list_of_fixtures_make_no_faces(cell, table, pallets, unread):
    run = imported(cell, "fixtures", lines(*table))
    stored = cell.fixtures.filter(code__in="VW").values_list("count", "pallets", "faces")
    assert list(stored) == [(2, pallets[0], []), (1, pallets[1], [])]
    assert run.notes == [f'Columns not read: "{unread}".']


def test_a_table_of_faces_may_have_a_count_of_something_else():
    table = lines("Pallet No,Side,Fixture,Qty", "1,1,V,4", "1,2,W,6")
    assert [(row["face"], row["fixture"]) for row in rows("fixtures", table)] == [("1", "V"), ("2", "W")]


def test_a_table_of_faces_states_the_pallets_that_it_names_and_leaves_the_others(tombstones):
    table = [["Pallet No", "Side", "Fixture"], [1, 0, "B"], [None, 90, None], [None, 180, "New"], [4, None, "New"]]
    run = imported(tombstones, "fixtures", xlsx(table))
    assert carried_in(tombstones) == {
        1: {"0": "B", "180": "New"},
        2: {"A": "A", "B": "A", "C": "B"},
        3: {"": "B"},
        4: {"": "New"},
    }
    assert run.changes[0]["detail"] == "count 4 → 2; pallets 1A 1B 2A 2B → 2A 2B"
    assert imported(tombstones, "fixtures", xlsx(table)).summary == "2 unchanged."


def test_rows_without_names_are_faces_and_a_fixture_that_is_left_with_none_is_asked_about(tombstones):
    run = offer(tombstones, "planner", "fixtures", lines("pallet,fixture", "1,B", "1,B", "2,"))
    assert (run.outcome, len(carried_in(tombstones))) == ("waiting", 3)
    assert run.question.endswith("cannot be made: A.")
    confirm(tombstones, "planner", run)
    assert carried_in(tombstones) == {1: {"A": "B", "C": "B"}, 3: {"": "B"}}


@pytest.mark.parametrize("number", ["1,200", "1 200", "1.200", "1200.0", "1.200E+03", "1200,00"])
def test_a_row_of_a_face_has_one_pallet_however_its_number_is_formatted(number):
    assert rows("fixtures", lines("pallet;face;fixture", f"{number};A;V")) == [
        {"pallet": 1200, "face": "A", "fixture": "V"}
    ]


def test_the_report_names_the_pallets_that_have_become_tombstones(tombstones):
    run = imported(tombstones, "fixtures", lines("fixture,pallets", "New,1 3 4"))
    assert run.notes[0].endswith("typing mistake: 3 (B, New).")
    assert run.changes[0]["detail"] == "count 3, pallets 1D 3B 4"


def test_a_file_without_names_keeps_those_that_are_stored(cell):
    imported(cell, "fixtures", lines("fixture,pallets", "A,1:front 2:front", "B,1:back 2:back"))
    for table in (["fixture,pallets", "A,2 1", "B,1 2"], ["fixture,count", "A,2", "B,2"]):
        assert imported(cell, "fixtures", lines(*table)).summary == "2 unchanged."
    imported(cell, "fixtures", lines("fixture,pallets", "B,1", "C,2"))
    assert carried_in(cell) == {1: {"front": "A", "back": "B"}, 2: {"front": "A", "back": "C"}}


def test_letters_follow_the_rows_of_each_pallet(cell):
    imported(cell, "fixtures", lines("pallet,fixture", "1,B"))
    imported(cell, "fixtures", lines("pallet,fixture", "1,Z", "1,B", "1,Z", "2,B", "2,Z"))
    assert carried_in(cell) == {1: {"A": "Z", "B": "B", "C": "Z"}, 2: {"A": "B", "B": "Z"}}


def test_a_new_twin_gets_the_stored_letters_however_the_file_is_sorted(cell):
    imported(cell, "fixtures", lines("fixture,pallets", "B,1", "A,1"))
    imported(cell, "fixtures", lines("fixture,pallets", "A,1 2", "B,1 2"))
    assert carried_in(cell) == {1: {"A": "B", "B": "A"}, 2: {"A": "B", "B": "A"}}


def test_the_export_makes_the_same_pallets_in_another_cell(cell):
    other = make_cell("C2")
    table = [["fixture", "pallets"], ["A", '1:"Side 1" 1:-Y 2 3:=1'], ["B", '4:"a / b"'], ["C", "5:0"]]
    imported(cell, "fixtures", xlsx(table))
    for file_type in ("csv", "xlsx"):
        other.fixtures.all().delete()
        imported(other, "fixtures", export_response(cell, "fixtures", file_type).content)
        assert carried_in(other) == carried_in(cell)


def test_a_loaded_face_keeps_its_fixture(tombstones):
    order = make_released(tombstones, "W")
    order.loads.update(state="clamped", pallet=1, face="B")
    before = carried_in(tombstones)
    run = offer(tombstones, "planner", "fixtures", lines(BY_FACE, "1,A,A", "1,B,B"))
    assert "Face B of pallet 1 is loaded" in run.summary
    assert (carried_in(tombstones), load_of(order).face) == (before, "B")


def test_one_type_may_be_on_every_face_of_a_large_pool(cell):
    imported(cell, "fixtures", lines("fixture,pallets", "A,1-60A 1-60B 1-60C 1-60D"))
    fixture = cell.fixtures.get(code="A")
    fixture.full_clean()
    assert fixture.count == 240
