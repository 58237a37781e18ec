from functools import partial

import pytest
from django.contrib.auth.models import User

from fmccell.accounts.first_start import announce_first_start, create_administrator, setup_code
from tests.access.together import together

PASSWORD = "spindle-at-night"
FORM = {"username": "boss", "password": PASSWORD, "again": PASSWORD}
LOCAL = {"HTTP_HOST": "127.0.0.1:8000"}
REMOTE = {"REMOTE_ADDR": "192.0.2.7"}

pytestmark = pytest.mark.django_db


@pytest.mark.parametrize("address", ["/", "/sign-in/", "/new-cell/", "/cells/C1/plan/"])
def test_every_page_leads_to_creating_the_administrator(client, address):
    assert client.get(address, follow=True).redirect_chain[-1][0] == "/first-start/"


def test_at_the_server_no_code_is_needed_and_a_cell_comes_next(client):
    assert client.post("/first-start/", FORM, **LOCAL).url == "/new-cell/"
    assert User.objects.get().is_superuser
    assert client.get("/", **LOCAL).url == "/new-cell/"


@pytest.mark.parametrize(
    "origin",
    [LOCAL | REMOTE, LOCAL | {"HTTP_X_FORWARDED_FOR": "192.0.2.7"}, {"HTTP_HOST": "cell.example"}],
    ids=["network", "proxy", "other name"],
)
def test_from_elsewhere_it_takes_the_printed_code(client, capsys, origin):
    for guess in ({}, {"setup_code": "0000-0000-0000"}):
        assert client.post("/first-start/", FORM | guess, **origin).status_code == 422
    assert not User.objects.exists()
    announce_first_start()
    printed = capsys.readouterr().out.split()[-1]
    assert client.post("/first-start/", FORM | {"setup_code": printed.lower()}, **origin).status_code == 302
    announce_first_start()
    assert capsys.readouterr().out == ""


def test_behind_a_configured_proxy_loopback_proves_nothing(client, settings):
    settings.TRUSTED_PROXY = "127.0.0.1"
    assert client.post("/first-start/", FORM, **LOCAL).status_code == 422


def test_guessing_the_code_is_cut_short(client):
    for guess in [*"0123456789", setup_code()]:
        response = client.post("/first-start/", FORM | {"setup_code": guess}, **REMOTE)
    assert "Too many wrong attempts" in response.text


@pytest.mark.parametrize(
    "change", [{"again": "other"}, {"password": "password", "again": "password"}, {"username": "a b"}]
)
def test_a_poor_first_account_is_refused(client, change):
    assert client.post("/first-start/", FORM | change, **LOCAL).status_code == 422
    assert not User.objects.exists()


def test_once_there_is_an_account_the_door_is_shut(client, users):
    assert client.post("/first-start/", FORM | {"setup_code": setup_code()}, **LOCAL).url == "/sign-in/"
    assert not User.objects.filter(is_superuser=True).exists()


@pytest.mark.django_db(transaction=True)
def test_of_several_at_once_only_one_becomes_the_administrator():
    outcomes = together(*(partial(create_administrator, name, PASSWORD) for name in "abcd"))
    assert outcomes == ["administrator_exists"] * 3 + ["done"]
    assert User.objects.count() == 1
