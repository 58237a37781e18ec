import pytest

from planning.masterdata.equipment import save_fixture
from planning.masterdata.pallets import faces_in
from planning.masterdata.refitting import FaceChange, add_pallet
from planning.rulebook.saying import Refused
from tests.shop import make_released, mount


def save(cell, code, **values):
    save_fixture(cell, "planner", cell.fixtures.get(code=code), values)


def put_on(cell, number, pallet, face=""):
    loads = make_released(cell, number).loads
    loads.update(state="clamped", pallet=pallet, face=face)
    return loads.values_list("pallet", "face")


def test_a_pallet_that_gains_a_face_keeps_its_load_its_set_up_and_its_mark(cell):
    save(cell, "A", pallets=[1, 2])
    cell.fixtures.filter(code="A").update(out_of_service=1, pallets_out=[2], set_ups={"1": 7})
    load = put_on(cell, "X", 1)

    save(cell, "B", pallets=[1, 2])

    assert faces_in(cell) == {"A": [(1, "A"), (2, "A")], "B": [(1, "B"), (2, "B")]}
    own = cell.fixtures.get(code="A")
    assert (load.get(), own.set_ups, own.pallets_out, own.faces_out) == ((1, "A"), {"1 A": 7}, [2], ["A"])


def test_letters_follow_the_rows_of_a_pallets_form(cell):
    add_pallet(cell, "planner", 9, [FaceChange(fixture=code) for code in "ZYZ"])
    assert (faces_in(cell)["Z"], faces_in(cell)["Y"]) == ([(9, "A"), (9, "C")], [(9, "B")])


def test_a_name_stays_when_another_face_goes(tombstones):
    save(tombstones, "A", count=3, pallets=[2, 2, 1])
    assert faces_in(tombstones) == {"A": [(1, "A"), (2, "A"), (2, "B")], "B": [(1, "C"), (2, "C"), (3, "")]}


def test_a_load_follows_its_face_to_a_new_name_and_its_pallet_to_a_new_number(tombstones):
    load = put_on(tombstones, "X", 1, "B")
    save(tombstones, "A", faces=["A", "North", "A", "B"])
    assert load.get() == (1, "North")
    mount(tombstones, {1: "AAB", 2: "AAB", 3: "B"})
    mount(tombstones, {7: "AAB", 2: "AAB", 3: "B"})
    assert load.get() == (7, "B")


def test_two_faces_of_a_pallet_cannot_share_a_name(tombstones):
    with pytest.raises(Refused, match="Pallet 1 cannot have two faces called"):
        save(tombstones, "A", faces=["A", "c", "A", "B"])


@pytest.mark.parametrize("pallets", [{1: "ABB", 2: "AAB"}, {1: "ABA", 2: "AAB"}, {1: "A", 2: "AABA"}])
def test_a_loaded_face_keeps_its_fixture_and_its_pallet(tombstones, pallets):
    put_on(tombstones, "X", 1, "B")
    with pytest.raises(Refused, match="Face B of pallet 1 is loaded"):
        mount(tombstones, pallets)
