import pytest
from django.forms import model_to_dict

from planning.masterdata.cells import SETTINGS
from planning.models import Load
from tests.masterdata.calls import API, SETUP, last_action, replans
from tests.shop import make_released


def test_the_page_saves_records_and_replans(cell, signed_in):
    make_released(cell, "A")
    response = signed_in("planner").post(f"{SETUP}cell/", model_to_dict(cell, SETTINGS) | {"clamp_minutes": 12.5})
    cell.refresh_from_db()
    assert (response.status_code, cell.clamp_minutes) == (302, 12.5)
    assert last_action(cell) == ("planner", "Changed cell C1: clamp minutes from 10 to 12.5")
    assert replans(cell) == ["Cell settings changed"]


def test_a_setting_that_no_plan_uses_asks_for_none(cell, api):
    make_released(cell, "A")
    assert api.patch(API, {"workload_limit_hours": 30}).json()["workload_limit_hours"] == 30
    assert replans(cell) == []


def test_saving_without_a_change_leaves_no_trace(cell, signed_in):
    signed_in("planner").post(f"{SETUP}cell/", model_to_dict(cell, SETTINGS))
    assert not cell.actions.exists()


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("clamp_minutes", "nan"),
        ("late_weight", "inf"),
        ("magazine_slots", 0),
        ("magazine_slots", 10**30),
        ("time_zone", "../etc"),
        ("name", " "),
    ],
)
def test_page_and_api_refuse_the_same_nonsense(cell, api, signed_in, name, value):
    before = model_to_dict(cell, SETTINGS)
    page = signed_in("planner").post(f"{SETUP}cell/", before | {name: value})
    reply = api.patch(API, {name: value})
    assert (page.status_code, list(page.context["form"].errors)) == (422, [name])
    assert (reply.status_code, reply.json()["errors"][0]["field"]) == (400, name)
    cell.refresh_from_db()
    assert model_to_dict(cell, SETTINGS) == before


def test_the_magazine_cannot_shrink_below_its_tools(cell, api):
    reply = api.patch(API, {"magazine_slots": 1})
    assert reply.status_code == 409
    assert "2 slots of the 1" in reply.json()["detail"]
    assert api.get(API).json()["magazine_slots"] == 6
    assert not cell.actions.exists()


def test_the_magazine_cannot_lose_a_pocket_that_is_in_use(cell, api):
    cell.magazine.filter(tool__code="T2").update(pocket=6)
    assert "T2 in pocket 6" in api.patch(API, {"magazine_slots": 5}).json()["detail"]


def test_pallet_places_cannot_go_while_loaded(cell, api):
    for load, pallet in zip(make_released(cell, "A", 2).loads.all(), (1, 4), strict=True):
        Load.objects.filter(pk=load.pk).update(state="clamped", pallet=pallet)
    assert "2 pallets are loaded" in api.patch(API, {"pallet_places": 1}).json()["detail"]
    assert api.patch(API, {"pallet_places": 2}).status_code == 200  # A pallet's number is not that of a place.


def test_the_key_of_the_badges_is_never_served(cell, api):
    assert cell.badge_key not in api.get(API).text + api.get("/api/v1/cells/").text
