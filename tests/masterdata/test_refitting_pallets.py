import pytest

from planning.masterdata.tombstones import carried_in
from planning.rulebook.model.units import FaceKey
from planning.rulebook.transitions.things import faces_out
from planning.setup.checklist import gaps
from tests.forms.paper import opened
from tests.masterdata.calls import API, SETUP, last_action, notices, replans
from tests.shop import make_order, make_released, operation

FIRST = {"A": "A", "B": "A", "C": "B"}


def typed(**faces):
    """`A_name="front"` types that into the name of face A."""
    return {f"face_{key[0].encode().hex()}{key[1:]}": text for key, text in faces.items()}


def clamped(cell, number, pallet, face):
    order = make_released(cell, number)
    order.loads.update(state="clamped", pallet=pallet, face=face)
    return order.loads


def change(api, pallet, *faces, **more):
    return api.patch(f"{API}pallets/{pallet}/", {"faces": faces, **more}, format="json")


@pytest.fixture
def planner(signed_in):
    return signed_in("planner")


def test_a_shop_starts_from_nothing_and_only_then_sees_the_pallets(cell, planner, api):
    assert "setup/pallets/" not in planner.get(f"{SETUP}fixtures/").text
    assert "faces" not in api.get(f"{API}fixtures/A/").json()
    assert "setup/pallets/" in planner.get(f"{SETUP}fixtures/new/").text
    form = opened(planner, f"{SETUP}pallets/new/")
    response = form.send("Save", new_1_fixture="V-10", new_2_fixture="V-10", new_3_name="<top>", new_3_fixture="V-20")
    assert "V-10, V-20 are new" in notices(response)
    assert carried_in(cell) == {1: {"<top>": "V-20", "A": "V-10", "B": "V-10"}}
    assert cell.fixtures.get(code="V-10").count == 2
    assert "setup/pallets/" in planner.get(f"{SETUP}fixtures/").text
    assert "<top>" not in planner.get(f"{SETUP}pallets/").text


def test_the_fixtures_form_takes_faces_and_tells_of_a_new_tombstone(cell, planner):
    first, second = (f"{SETUP}fixtures/{fixture.pk}/" for fixture in cell.fixtures.all())
    assert "tombstones" not in notices(opened(planner, first).send("Save", pallets="1 2"))
    response = opened(planner, second).send("Save", pallets='2, 3:"Side 1"')
    assert "typing mistake: 2 (A, B)." in notices(response)
    assert [opened(planner, page).values["pallets"] for page in (first, second)] == ["1, 2A", '2B, 3:"Side 1"']
    opened(planner, second).send("Save", pallets="3 4")
    opened(planner, first).send("Save", pallets="1 2")
    assert carried_in(cell) == {1: {"": "A"}, 2: {"": "A"}, 3: {"": "B"}, 4: {"": "B"}}
    assert "is not a list of numbers" in opened(planner, first).send("Save", pallets="1 to 2").text


def test_the_fixtures_api_names_faces_and_keeps_names_that_are_left_out(cell, api):
    def patch(**values):
        return api.patch(f"{API}fixtures/A/", values, format="json")

    assert patch(pallets=[1, 1]).json()["faces"] == ["A", "B"]
    assert patch(faces=["0", "90"]).json()["faces"] == ["0", "90"]
    assert patch(count=3, pallets=[2, 1, 1]).json()["faces"] == ["", "0", "90"]
    assert [patch(faces=names).status_code for names in (["A"], ["", "a,b", "c"], ["", "a", "A"])] == [400, 400, 409]


def test_one_save_changes_renames_adds_and_removes_faces(tombstones, planner):
    make_released(tombstones, "W")
    form = opened(planner, f"{SETUP}pallets/1/")
    form.send("Save", new_1_fixture="B", new_1_name="D", **typed(A_name="front", B_fixture="B", C_fixture=""))
    assert carried_in(tombstones)[1] == {"front": "A", "B": "B", "D": "B"}
    assert dict(tombstones.fixtures.values_list("code", "count")) == {"A": 3, "B": 4}
    assert last_action(tombstones)[1] == "Changed pallet 1: faces from A A, B A, C B to front A, B B, D B"
    assert replans(tombstones) == ["Pallet 1 changed"]


def test_loads_and_faults_follow_their_faces_to_new_names_and_a_new_number(tombstones, api):
    loads = clamped(tombstones, "W", 1, "A")
    tombstones.fixtures.filter(code="A").update(out_of_service=1, pallets_out=[1], faces_out=["B"])
    assert change(api, 1, {"face": "A", "name": "B"}, {"face": "B", "name": "A"}).status_code == 200
    assert (loads.get().face, faces_out(tombstones.fixtures.get(code="A"))) == ("B", [FaceKey(1, "A")])
    reply = change(api, 1, {"face": "B", "name": "180"}, {"face": "A", "name": "90"}, number=7).json()
    assert (loads.get().pallet, loads.get().face) == (7, "180")
    assert [
        (face["face"], face["out_of_service"], face["load"] and face["load"]["order"]) for face in reply["faces"]
    ] == [
        ("90", True, None),
        ("C", False, None),
        ("180", False, "W"),
    ]


def test_a_loaded_plain_pallet_gets_a_second_face(tombstones, api):
    order = make_released(tombstones, "W", operations=[operation(fixture="B")])
    order.loads.update(state="clamped", pallet=3)
    change(api, 3, {"fixture": "A"})
    assert (carried_in(tombstones)[3], order.loads.get().face) == ({"A": "B", "B": "A"}, "A")


def test_a_broken_fixture_that_is_taken_off_is_no_longer_counted_as_out(tombstones, api):
    tombstones.fixtures.filter(code="A").update(out_of_service=1, pallets_out=[1], faces_out=["B"])
    change(api, 1, {"face": "B", "fixture": ""})
    assert tombstones.fixtures.values_list("count", "out_of_service", "pallets_out").get(code="A") == (3, 0, [])


@pytest.mark.parametrize(
    ("faces", "more", "cause"),
    [
        ([{"face": "A", "fixture": "B"}, {"face": "C", "fixture": "A"}], {}, "Face A of pallet 1 is loaded"),
        ([{"face": "A", "fixture": ""}], {}, "Face A of pallet 1 is loaded"),
        ([{"face": "B", "name": "c"}], {}, "two faces called"),
        ([{"face": "B", "name": "a;b"}], {}, "semicolon"),
        ([{"face": "X", "name": "Y"}], {}, "has no face X"),
        ([{"fixture": "Loose"}], {}, "on pallets with no numbers"),
        ([], {"number": 2}, "There is a pallet 2 already"),
    ],
)
def test_a_change_that_cannot_be_leaves_everything_as_it_was(tombstones, api, faces, more, cause):
    clamped(tombstones, "W", 1, "A")
    tombstones.fixtures.create(code="Loose", count=3)
    before = list(tombstones.fixtures.values())
    assert cause in change(api, 1, {"fixture": "New"}, *faces, **more).text
    assert list(tombstones.fixtures.values()) == before


def test_the_last_fixture_that_released_work_needs_stays(tombstones, api):
    make_released(tombstones, "W")
    assert api.delete(f"{API}pallets/1/").status_code == 204
    assert "no fixture A left, which is needed by released order W" in api.delete(f"{API}pallets/2/").json()["detail"]
    assert api.post(f"{API}pallets/", {"number": 9, "faces": [{"fixture": "A"}]}, format="json").status_code == 201
    assert api.delete(f"{API}pallets/2/").status_code == 204
    assert [pallet["number"] for pallet in api.get(f"{API}pallets/").json()["results"]] == [3, 9]


def test_a_page_left_open_keeps_a_colleagues_changes(tombstones, planner, api):
    form = opened(planner, f"{SETUP}pallets/1/")
    change(api, 1, {"face": "A", "name": "front"}, {"face": "B", "fixture": "B"}, {"face": "D", "fixture": "A"})
    theirs = carried_in(tombstones)[1]
    assert "renamed or removed a face that you changed" in form.send("Save", **typed(A_fixture="B")).text
    assert "Someone else has changed this" in form.send("Save", **typed(B_fixture="")).text
    assert carried_in(tombstones)[1] == theirs
    assert form.send("Save", **typed(C_name="back")).status_code == 302
    assert carried_in(tombstones)[1] == {"front": "A", "B": "B", "back": "B", "D": "A"}


def test_a_page_of_a_pallet_that_has_another_number_by_now_saves_nothing(tombstones, planner, api):
    form = opened(planner, f"{SETUP}pallets/1/")
    change(api, 1, number=7)
    response = form.send("Save", follow=True, **typed(A_fixture="B"))
    assert "There is no pallet 1." in response.text
    assert (response.status_code, carried_in(tombstones)[7], 1 in carried_in(tombstones)) == (200, FIRST, False)


def test_a_second_click_adds_no_second_face(tombstones, planner):
    form = opened(planner, f"{SETUP}pallets/1/")
    for _ in range(2):
        form.send("Save", new_1_fixture="B")
    assert carried_in(tombstones)[1] == FIRST | {"D": "B"}


def test_too_few_set_ups_for_a_fixture_of_its_own_are_pointed_out(tombstones, planner):
    item = make_order(tombstones, "W", operations=[operation(setups=3)]).item
    assert "4 carry fixture A, but operation 10 of I-W has 3 set-ups" in planner.get(f"{SETUP}items/{item.pk}/").text
    assert [gap for gap in gaps(tombstones) if "Faces will stand empty" in gap and "I-W" in gap]
    make_order(tombstones, "Other")
    assert gaps(tombstones) == []
