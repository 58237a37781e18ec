import pytest
from django.contrib.auth import authenticate
from django.contrib.auth.models import User
from django.core.management import CommandError, call_command

from planning.changes import record
from shopfloor.bookings.book import book
from shopfloor.bookings.disturbances.shortages import away, back
from tests.access.test_signing_in import NEW, sign_in
from tests.masterdata.calls import API, SETUP


@pytest.fixture
def add(cell, api_as):
    admin = api_as("admin")
    return lambda name, **more: admin.post(f"{API}members/", {"username": name, "role": "operator"} | more)


@pytest.fixture
def twins(cell):
    for name in ("Anna", "anna"):
        cell.memberships.create(user=User.objects.create_user(name, password=f"of {name}"), role="viewer")


def signed_in_as(name, password):
    reply = sign_in(name, password)
    return reply.wsgi_request.user.get_username()


@pytest.mark.parametrize(("name", "typed"), [("Anna", "aNNA"), ("Ömer", "öMER"), ("Işık", "IŞIK"), ("İpek", "ipek")])
def test_a_name_matches_in_any_letter_case(cell, add, api_as, name, typed):
    add(name, password=NEW)
    record(cell, name, "note", "Seen")
    admin = api_as("admin")
    assert signed_in_as(typed, NEW) == name
    assert add(typed).json()["code"] == "member_exists"
    assert admin.post(f"{API}tokens/", {"username": typed, "name": "Test"}).json()["token"]["username"] == name
    assert [row["text"] for row in admin.get(f"{API}actions/", {"who": typed}).json()["results"]] == ["Seen"]


def test_an_absent_operator_is_named_in_any_letter_case(cell, api):
    book(cell, "Ömer", away)
    book(cell, "planner", back, operator="öMER")
    assert cell.actions.first().text == "Ömer is back"
    assert api.get(f"{API}bookings/", {"who": "ömer"}).json()["count"] == 1


def test_two_older_accounts_that_differ_in_case_both_work(twins, add):
    assert [signed_in_as(name, f"of {name}") for name in ("Anna", "anna")] == ["Anna", "anna"]
    assert signed_in_as("Anna", "of anna") == ""
    assert "Anna and anna" in add("ANNA").json()["detail"]


def test_once_one_of_them_has_left_the_other_matches_in_any_case(twins, api_as, member):
    api_as("admin").delete(member("Anna"))
    assert signed_in_as("Anna", "of anna") == "anna"


def test_commands_match_names_too(twins, monkeypatch):
    monkeypatch.setattr("getpass.getpass", lambda prompt: NEW)
    call_command("changepassword", "PLANNER")
    assert authenticate(username="planner", password=NEW)
    with pytest.raises(CommandError, match="Anna and anna"):
        call_command("changepassword", "ANNA")
    with pytest.raises(CommandError, match="taken, as planner"):
        call_command("createsuperuser", username="Planner", email="", interactive=False)


def test_the_record_tells_two_people_of_one_display_name_apart(cell, add, signed_in):
    for name in ("jan1", "jan2"):
        assert add(name, display_name=" Jan  <de> Vries").json()["display_name"] == "Jan <de> Vries"
        record(cell, name, "note", "Seen")
    page = signed_in("viewer").get("/cells/C1/release/record/", {"search": "VRIES"}).text
    assert all(f"<td>Jan &lt;de&gt; Vries ({name})</td>" in page for name in ("jan1", "jan2"))


def test_the_terminal_shows_the_display_name(cell, add, signed_in):
    add("jan", display_name="Jan de Vries", pin="4711")
    terminal = signed_in("operator")
    terminal.post("/cells/C1/terminal/scan/", {"code": "4711"}, HTTP_HX_REQUEST="true")
    assert ">Jan de Vries</button>" in terminal.get("/cells/C1/terminal/").text


def test_a_display_name_stays_until_it_is_sent_empty(cell, add, signed_in):
    address, admin = f"{SETUP}people/{add('jan', display_name='Jan de Vries').json()['id']}/", signed_in("admin")
    admin.post(address, {"role": "viewer"})
    assert User.objects.get(username="jan").first_name == "Jan de Vries"
    admin.post(address, {"role": "viewer", "display_name": ""})
    assert cell.actions.first().text == "Changed the name of Jan de Vries (jan) to jan"


def test_a_newcomer_does_not_inherit_the_record_of_somebody_who_left(add, api_as, member):
    add("jan", display_name="Jan de Vries")
    api_as("admin").delete(member("jan"))
    assert "Jan de Vries (jan)" in add("Jan", display_name="Jan Smit").json()["detail"]
    assert add("Jan").json()["display_name"] == "Jan de Vries"


def test_an_account_with_rights_elsewhere_is_not_renamed(other, add, api_as, member):
    assert add("stranger", display_name="Somebody Else").status_code == 409
    add("stranger")
    assert api_as("admin").patch(member("stranger"), {"display_name": "Somebody Else"}).status_code == 403


def test_a_display_name_cannot_turn_the_text_behind_it_round(add):
    assert add("jan", display_name="Jan\u202e").json()["errors"][0]["field"] == "display_name"
