from functools import partial

import pytest
from django.contrib.auth import authenticate
from django.contrib.auth.models import User

from planning.access.members import remove_member
from planning.access.rights import Actor
from tests.access.together import together
from tests.masterdata.calls import API, SETUP, last_action

NEW = "spindle-at-night"


def test_a_person_is_added_with_password_badge_and_pin_at_once(cell, signed_in, api_as, member):
    form = {"username": "second", "role": "operator", "password": NEW, "badge": "B-77", "pin": "4711"}
    assert signed_in("admin").post(f"{SETUP}people/", form).status_code == 302
    shown = api_as("admin").get(member("second")).json()
    assert (shown["role"], shown["has_badge"], shown["has_pin"]) == ("operator", True, True)
    assert authenticate(username="second", password=NEW)
    assert not any(secret in action.text for action in cell.actions.all() for secret in (NEW, "B-77", "4711"))


@pytest.mark.parametrize("change", [{"password": "12345678"}, {"pin": "12"}, {"username": "a b"}])
def test_a_refused_person_leaves_no_account_behind(cell, users, api_as, change):
    reply = api_as("admin").post(f"{API}members/", {"username": "second", "role": "viewer"} | change)
    assert (reply.status_code, reply.json()["errors"][0]["field"]) == (400, *change)
    assert User.objects.count() == len(users)


def test_an_account_of_another_cell_gets_a_role_but_no_new_password(cell, other, api_as):
    admin, person = api_as("admin"), {"username": "Stranger", "role": "viewer"}
    assert admin.post(f"{API}members/", person | {"password": NEW}).status_code == 409
    assert admin.post(f"{API}members/", person).json()["username"] == "stranger"
    assert admin.post(f"{API}members/", person).status_code == 409
    assert authenticate(username="stranger", password="stranger")


def test_an_account_without_a_password_elsewhere_cannot_be_given_one(cell, other, api_as):
    other.memberships.create(user=User.objects.create_user("erp"), role="api-client")
    assert (
        api_as("admin").post(f"{API}members/", {"username": "erp", "role": "viewer", "password": NEW}).status_code
        == 409
    )


def test_a_reset_password_signs_the_account_out(cell, signed_in):
    planner, pk = signed_in("planner"), cell.memberships.get(role="planner").pk
    signed_in("admin").post(f"{SETUP}people/{pk}/", {"role": "planner", "password": NEW})
    assert planner.get("/").status_code == 302
    assert last_action(cell) == ("admin", "Set the password of planner")


@pytest.mark.parametrize("name", ["stranger", "owner"])
def test_an_account_with_rights_elsewhere_cannot_be_taken_over(
    cell, other, owner, users, api_as, signed_in, member, name
):
    cell.memberships.create(user=users["stranger"], role="viewer")
    other.memberships.create(user=users["admin"], role="planner")
    assert api_as("admin").patch(member(name), {"password": NEW}).status_code == 403
    pk = cell.memberships.get(user=users[name]).pk
    signed_in("admin").post(f"{SETUP}people/{pk}/", {"role": "viewer", "password": NEW})
    assert authenticate(username=name, password=name)


def test_whoever_administers_all_its_cells_may_reset_it_but_not_with_a_token_for_one(
    cell, other, users, api_as, member
):
    other.memberships.create(user=users["planner"], role="planner")
    other.memberships.create(user=users["admin"], role="administrator")
    assert api_as("admin", cell=cell).patch(member("planner"), {"password": NEW}).status_code == 403
    assert api_as("admin").patch(member("planner"), {"password": NEW}).status_code == 200


def test_a_token_for_one_cell_cannot_set_its_own_site_administrators_password(cell, owner, api_as, member):
    assert api_as("owner", cell=cell).patch(member("owner"), {"password": NEW}).status_code == 403


def test_only_a_site_administrator_appoints_another_and_the_last_one_stays(cell, owner, api_as, signed_in, member):
    pk = cell.memberships.get(role="administrator").pk
    signed_in("admin").post(f"{SETUP}people/{pk}/", {"role": "administrator", "site_administrator": "on"})
    assert api_as("admin").patch(member("admin"), {"site_administrator": True}).status_code == 403
    assert api_as("owner").patch(member("owner"), {"site_administrator": False}).status_code == 409
    assert api_as("owner").patch(member("admin"), {"site_administrator": True}).json()["site_administrator"]
    assert api_as("owner").patch(member("owner"), {"site_administrator": False}).status_code == 200


def test_the_last_administrator_stays(cell, api_as, signed_in, member):
    admin = api_as("admin")
    assert admin.delete(member("admin")).json()["code"] == "last_administrator"
    assert admin.patch(member("admin"), {"role": "planner"}).json()["code"] == "last_administrator"
    admin.patch(member("planner"), {"role": "administrator"})
    pk = cell.memberships.get(user__username="admin").pk
    assert signed_in("admin").post(f"{SETUP}people/{pk}/remove/").url == "/"


@pytest.mark.django_db(transaction=True)
def test_two_administrators_cannot_remove_each_other_at_once(cell, users):
    cell.memberships.filter(role="planner").update(role="administrator")
    one, other = cell.memberships.filter(role="administrator").select_related("user", "cell")
    removals = partial(remove_member, one, Actor(other.user)), partial(remove_member, other, Actor(one.user))
    assert together(*removals) == ["done", "last_administrator"]


def test_someone_who_left_does_not_get_their_old_secrets_back(cell, api_as, member):
    admin, old_token = api_as("admin"), api_as("planner")
    admin.delete(member("planner"))
    assert not admin.post(f"{API}members/", {"username": "planner", "role": "planner"}).json()["has_password"]
    assert old_token.get(API).status_code == 401


def test_leaving_one_cell_leaves_the_others_alone(cell, other, users, api_as, member):
    other.memberships.create(user=users["planner"], role="planner")
    token = api_as("planner")
    api_as("admin").delete(member("planner"))
    assert (token.get(API).status_code, token.get("/api/v1/cells/OTHER/").status_code) == (404, 200)
    assert authenticate(username="planner", password="planner")
