import pytest
from rest_framework.test import APIClient

from planning.access.tokens import issue_token
from planning.models import Cell
from tests.masterdata.calls import API, SETUP, notices
from tests.shop import make_cell, make_order

NEW = {"code": "N1", "name": "New", "time_zone": "Europe/Berlin", "magazine_slots": 60, "pallet_places": 4}


@pytest.fixture
def owner(users):
    users["admin"].is_superuser = True
    users["admin"].save()
    return users["admin"]


@pytest.mark.parametrize(("ticked", "shifts"), [({"three_shifts": "on"}, 15), ({"week": "day"}, 5), ({}, 0)])
def test_a_new_cell_leads_to_its_checklist(owner, signed_in, ticked, shifts):
    assert signed_in("admin").post("/new-cell/", NEW | ticked).url == "/cells/N1/setup/"
    cell = Cell.objects.get()
    assert (cell.shift_patterns.count(), cell.memberships.get().role) == (shifts, "administrator")
    assert not cell.plan_runs.exists()


def test_a_code_is_used_once(cell, owner, signed_in):
    assert "a cell with this code already" in signed_in("admin").post("/new-cell/", NEW | {"code": "C1"}).text


def test_the_api_creates_a_cell_only_with_a_token_for_the_whole_site(cell, owner):
    def create(**limits):
        client = APIClient(HTTP_AUTHORIZATION=f"Token {issue_token(owner, 'Test', **limits)}")
        return client.post("/api/v1/cells/", {"code": "N1", "name": "New"}).status_code

    assert [create(cell=cell), create(import_only=True), create(), create()] == [403, 403, 201, 400]


def test_the_lists_hold_only_the_callers_cells(cell, api, signed_in):
    make_cell("OTHER")
    assert [row["code"] for row in api.get("/api/v1/cells/").json()["results"]] == ["C1"]
    assert "OTHER" not in signed_in("planner").get("/").text


def test_a_cell_can_be_deleted_until_it_has_orders(cell, owner, signed_in):
    order = make_order(cell, "A")
    assert "has orders" in notices(signed_in("admin").post(f"{SETUP}cell/delete/"))
    order.delete()
    assert APIClient(HTTP_AUTHORIZATION=f"Token {issue_token(owner, 'Test')}").delete(API).status_code == 204
    assert not Cell.objects.exists()
