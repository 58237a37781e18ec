import pytest
from rest_framework.test import APIClient

from planning.models import ApiToken
from tests.masterdata.calls import API, SETUP, last_action

TOKEN = {"username": "mapics", "name": "Nightly export"}


def using(key):
    return APIClient(HTTP_AUTHORIZATION=f"Token {key}")


def test_the_key_is_shown_once_and_works_until_revoked(cell, signed_in):
    admin = signed_in("admin")
    made = admin.post(f"{SETUP}tokens/", TOKEN)
    key, token = made.context["key"], ApiToken.objects.get()
    assert key in made.text
    assert "no-store" in made["Cache-Control"]
    assert key not in admin.get(f"{SETUP}tokens/").text + str(vars(token))
    assert using(key).get(API).status_code == 200
    admin.post(f"{SETUP}tokens/{token.pk}/revoke/")
    assert using(key).get(API).status_code == 401
    assert last_action(cell) == ("admin", "Revoked the token Nightly export of mapics")


def test_a_token_does_not_follow_its_account_into_another_cell(cell, other, users, api_as):
    key = api_as("admin").post(f"{API}tokens/", TOKEN).json()["key"]
    other.memberships.create(user=users["mapics"], role="api-client")
    assert using(key).get("/api/v1/cells/OTHER/").status_code == 404


def test_only_a_site_administrator_grants_one_for_all_cells(cell, owner, api_as, signed_in):
    wish = TOKEN | {"all_cells": True}
    assert api_as("admin").post(f"{API}tokens/", wish).status_code == 403
    assert api_as("owner", cell=cell).post(f"{API}tokens/", wish).status_code == 403
    assert signed_in("admin").post(f"{SETUP}tokens/", wish).context["made"].cell == cell
    assert api_as("owner").post(f"{API}tokens/", wish).json()["token"]["cell"] is None


@pytest.mark.parametrize(("name", "status"), [("owner", 403), ("planner", 403), ("stranger", 409)])
def test_no_token_is_made_for_an_account_with_rights_elsewhere(cell, other, owner, users, api_as, name, status):
    other.memberships.create(user=users["planner"], role="viewer")
    assert api_as("admin").post(f"{API}tokens/", TOKEN | {"username": name}).status_code == status
    assert not users[name].api_tokens.exists()


def test_a_token_that_other_cells_depend_on_is_not_one_cells_to_revoke(cell, other, users, api_as):
    other.memberships.create(user=users["mapics"], role="api-client")
    api_as("mapics")
    api_as("mapics", cell=other)
    shared, theirs = users["mapics"].api_tokens.order_by("id")
    admin = api_as("admin")
    assert [admin.delete(f"{API}tokens/{token.pk}/").status_code for token in (shared, theirs)] == [403, 404]
    assert not ApiToken.objects.exclude(revoked_at=None).exists()
