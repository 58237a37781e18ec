from datetime import timedelta

import pytest
from django.test import Client

from planning.access.attempts import attempt
from planning.rulebook.saying import Refused
from tests.access.together import together

NEW = "spindle-at-night"


def sign_in(name, password, address="192.0.2.1"):
    return Client().post("/sign-in/", {"username": name, "password": password}, REMOTE_ADDR=address)


def test_someone_with_one_cell_goes_straight_to_it(cell, other, users):
    assert sign_in("planner", "planner").url == "/cells/C1/"
    other.memberships.create(user=users["planner"], role="viewer")
    assert sign_in("planner", "planner").url == "/"


def test_five_wrong_passwords_stop_that_address_for_five_minutes(cell, clock):
    for name in ["planner", "PLANNER"] * 2 + ["planner"]:
        assert "is wrong" in sign_in(name, "guess").text
    assert "Try again in 5 min" in sign_in("planner", "planner").text
    assert sign_in("planner", "planner", "192.0.2.2").status_code == 302
    clock.shift(timedelta(minutes=5))
    assert sign_in("planner", "planner").status_code == 302


def test_many_addresses_cannot_share_the_guessing(cell):
    for number in range(20):
        sign_in("planner", "guess", f"192.0.2.{number}")
    assert "Too many" in sign_in("planner", "planner", "192.0.2.99").text


def test_one_address_cannot_try_a_password_on_every_name(cell):
    for number in range(50):
        sign_in(f"name{number}", "guess")
    assert "Too many" in sign_in("planner", "planner").text


def test_right_passwords_are_not_counted(cell):
    assert {sign_in("planner", "planner").status_code for _ in range(7)} == {302}


@pytest.mark.django_db(transaction=True)
def test_guesses_made_at_once_are_all_counted():
    def guess():
        with attempt({"door": 3}):
            raise Refused("Wrong.", "wrong")

    assert together(*[guess] * 6) == ["too_many_attempts"] * 3 + ["wrong"] * 3


@pytest.mark.parametrize(("name", "status"), [("operator", 200), ("planner", 302)])
def test_only_an_operators_account_stays_signed_in_for_months(cell, clock, name, status):
    client = sign_in(name, name).client
    clock.shift(timedelta(days=200))
    assert client.get("/").status_code == status


def change_password(client, old, new):
    return client.post("/password/", {"old_password": old, "new_password1": new, "new_password2": new})


def test_changing_ones_password_signs_out_the_other_browsers(cell, signed_in):
    here, there = signed_in("viewer"), signed_in("viewer")
    assert "too common" in change_password(here, "viewer", "password").text
    assert change_password(here, "viewer", NEW).status_code == 302
    assert (here.get("/").status_code, there.get("/").status_code) == (200, 302)
    assert sign_in("viewer", NEW).status_code == 302


def test_an_unattended_browser_cannot_be_used_to_guess_the_password(cell, signed_in):
    client = signed_in("operator")
    for _ in range(5):
        change_password(client, "guess", NEW)
    assert "Too many" in change_password(client, "operator", NEW).text
