from functools import partial

import pytest
from django.contrib.auth import authenticate
from django.contrib.auth.models import User

from fmccell.accounts.signing_in import OwnPasswordForm
from planning.access.members import dismiss
from planning.access.rights import Actor
from tests.access.together import together
from tests.masterdata.calls import API, SETUP, last_action

NEW = "spindle-at-night"


@pytest.fixture
def founder(cell, users):
    """A site administrator with no role in any cell."""
    users["founder"] = User.objects.create_superuser("founder", password="founder")
    return users["founder"]


def dismissal(account):
    return f"{API}members/site-administrators/{account.pk}/"


def test_a_site_administrator_without_a_role_is_listed(cell, founder, api_as, signed_in):
    assert "founder" in signed_in("admin").get(f"{SETUP}people/").text
    listed = api_as("admin").get(f"{API}members/").json()["site_administrators"]
    assert listed == [{"id": founder.pk, "username": "founder", "display_name": "", "has_password": True}]


def test_removal_is_refused_while_every_right_would_stay(cell, owner, founder, api_as, signed_in, member):
    assert api_as("founder").delete(member("owner")).json()["code"] == "site_administrator"
    address = f"{SETUP}people/{owner.memberships.get().pk}/remove/"
    assert "must dismiss them first" in signed_in("admin").post(address, follow=True).text
    assert owner.memberships.exists()


def test_a_dismissal_ends_session_password_and_tokens_for_good(cell, owner, founder, api_as, signed_in):
    browser, tokens = signed_in("founder"), [api_as("founder"), api_as("founder", cell=cell)]
    page = signed_in("owner").post(f"{SETUP}people/site-administrators/{founder.pk}/dismiss/", follow=True)
    assert "Dismissed founder, who is signed out" in page.text
    assert last_action(cell) == ("owner", "Dismissed site administrator founder")

    again = api_as("admin").post(f"{API}members/", {"username": "Founder", "role": "viewer"}).json()
    assert (again["username"], again["site_administrator"], again["has_password"]) == ("founder", False, False)
    assert browser.get("/").url.startswith("/sign-in/")
    assert [token.get(API).status_code for token in tokens] == [401, 401]


def test_a_dismissal_names_the_roles_that_stay_and_ends_tokens_for_other_cells(
    cell, other, owner, founder, api_as, signed_in
):
    here, there = api_as("owner", cell=cell), api_as("owner", cell=other)
    page = signed_in("founder").post(f"{SETUP}people/site-administrators/{owner.pk}/dismiss/", follow=True)
    assert "keeps the account, and the role Viewer in C1" in page.text
    other.memberships.create(user=owner, role="viewer")
    assert (here.get(API).status_code, there.get("/api/v1/cells/OTHER/").status_code) == (200, 401)


def test_only_a_site_administrator_dismisses_one(cell, owner, founder, api_as, signed_in):
    assert signed_in("admin").post(f"{SETUP}people/site-administrators/{founder.pk}/dismiss/").status_code == 403
    callers = api_as("admin"), api_as("owner", cell=cell), api_as("owner")
    assert [caller.delete(dismissal(founder)).status_code for caller in callers] == [403, 403, 204]


@pytest.mark.parametrize("unable", [{"password": "!"}, {"is_active": False}])
def test_the_last_who_can_sign_in_stays(cell, owner, founder, api_as, member, unable):
    User.objects.filter(pk=founder.pk).update(**unable)
    assert api_as("owner").delete(dismissal(owner)).json()["code"] == "last_administrator"
    assert api_as("owner").patch(member("owner"), {"site_administrator": False}).status_code == 409


@pytest.mark.django_db(transaction=True)
def test_two_cannot_dismiss_each_other_at_once(cell, owner, founder):
    one, other = (Actor(User.objects.get(pk=account.pk)) for account in (owner, founder))
    both = partial(dismiss, cell, one, founder), partial(dismiss, cell, other, owner)
    assert together(*both) == ["done", "last_administrator"]


def test_a_change_of_password_under_way_does_not_undo_a_dismissal(cell, owner, founder, api_as):
    form = OwnPasswordForm(founder, {"old_password": "founder", "new_password1": NEW, "new_password2": NEW})
    assert form.is_valid()
    api_as("owner").delete(dismissal(founder))
    form.save()
    founder.refresh_from_db()
    assert (founder.is_superuser, founder.has_usable_password()) == (False, False)


def test_removal_says_that_a_role_stays_without_naming_a_hidden_cell(cell, other, users, signed_in, api_as, member):
    other.memberships.create(user=users["planner"], role="planner")
    assert api_as("admin").get(member("planner")).json()["in_other_cells"]
    address = f"{SETUP}people/{cell.memberships.get(role='planner').pk}/remove/"
    page = signed_in("admin").post(address, follow=True).text
    assert "keeps the account, and a role in another cell" in page
    assert "OTHER" not in page


def test_deleting_a_cell_signs_out_those_who_had_no_other(cell, other, owner, users, api_as):
    other.memberships.create(user=users["planner"], role="planner")
    token = api_as("stranger")
    assert api_as("owner").delete("/api/v1/cells/OTHER/").status_code == 204
    assert token.get("/api/v1/cells/").status_code == 401
    assert [bool(authenticate(username=name, password=name)) for name in ("stranger", "planner")] == [False, True]
