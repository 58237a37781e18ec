from datetime import timedelta

import pytest
from django.http import HttpResponse
from django.urls import path

from fmccell import urls
from planning.access.badges import forget, identify
from planning.access.rights import Right
from planning.models import Badge
from planning.rulebook.saying import Refused
from planning.web.guard import cell_page
from tests.masterdata.calls import SETUP
from tests.shop import at


@cell_page(get=Right.VIEW, post=Right.OPERATE)
def who(request):
    """Stands in for a terminal, and answers with the name under which it would book."""
    try:
        if "code" in request.POST:
            identify(request, request.POST["code"])
        elif request.method == "POST":
            forget(request)
    except Refused as refusal:
        return HttpResponse(refusal.code)
    return HttpResponse(request.who)


urlpatterns = [path("<slug:code>/who/", who), *urls.urlpatterns]
pytestmark = pytest.mark.urls(__name__)


@pytest.fixture
def terminal(cell, api_as, member, signed_in):
    """Signed in as the planner, in a cell whose operator has a badge and a PIN."""
    assert api_as("admin").patch(member("operator"), {"badge": "b-77", "pin": "0042"}).status_code == 200
    return signed_in("planner")


def scan(terminal, code, cell="C1"):
    return terminal.post(f"/{cell}/who/", {"code": code}).text


def booking_as(terminal):
    return terminal.get("/C1/who/").text


@pytest.mark.parametrize("code", ["b-77", " B-77\r", "0042"])
def test_a_badge_or_pin_names_the_operator_until_forgotten(terminal, code):
    assert scan(terminal, code) == booking_as(terminal) == "operator"
    assert terminal.post("/C1/who/").text == booking_as(terminal) == "planner"


@pytest.mark.parametrize(
    ("scanned", "lapses"), [("11 08:00", "11 14:00"), ("11 13:50", "11 14:20"), ("11 23:00", "11 23:30")]
)
def test_it_lapses_with_the_shift_but_the_terminal_stays_signed_in(terminal, clock, scanned, lapses):
    clock.move_to(at(f"2027-01-{scanned}"))
    scan(terminal, "0042")
    clock.move_to(at(f"2027-01-{lapses}") - timedelta(seconds=1))
    assert booking_as(terminal) == "operator"
    for wait in (timedelta(seconds=1), timedelta(days=200)):
        clock.shift(wait)
        assert booking_as(terminal) == "planner"


@pytest.mark.parametrize("change", [{"pin": ""}, {"pin": "9999"}, {"role": "viewer"}])
def test_a_withdrawn_pin_or_role_ends_it_at_once(terminal, api_as, member, change):
    scan(terminal, "0042")
    api_as("admin").patch(member("operator"), change)
    assert (booking_as(terminal), scan(terminal, "0042")) == ("planner", "unknown_badge")


def test_saving_a_person_keeps_their_badge_and_withdrawing_takes_only_that(cell, terminal, signed_in):
    badge, admin = cell.badges.get(kind="badge"), signed_in("admin")
    admin.post(f"{SETUP}people/{badge.membership_id}/", {"role": "operator", "badge": "", "pin": ""})
    assert scan(terminal, "b-77") == "operator"
    admin.post(f"{SETUP}badges/{badge.pk}/withdraw/")
    assert (scan(terminal, "b-77"), scan(terminal, "0042")) == ("unknown_badge", "operator")


def test_a_code_belongs_to_one_person_in_one_cell(terminal, other, users, api_as, member):
    assert api_as("admin").patch(member("planner"), {"badge": "0042"}).json()["code"] == "badge_taken"
    there = other.memberships.create(user=users["planner"], role="operator")
    assert scan(terminal, "0042", "OTHER") == "unknown_badge"
    api_as("stranger").patch(f"/api/v1/cells/OTHER/members/{there.pk}/", {"pin": "0042"})
    assert len(set(Badge.objects.filter(kind="pin").values_list("code_hash"))) == 2


def test_a_known_pin_buys_no_further_guesses(terminal, signed_in, clock):
    for guess in range(10):
        assert scan(terminal, "0042") == "operator"
        assert scan(terminal, f"100{guess}") == "unknown_badge"
    assert scan(signed_in("planner"), "0042") == "too_many_attempts"
    clock.shift(timedelta(minutes=5))
    assert scan(terminal, "0042") == "operator"


def test_badges_outlive_the_secret_key_as_after_a_restore_on_another_server(terminal, signed_in, settings):
    settings.SECRET_KEY = "the key of another server"
    assert scan(signed_in("planner"), "b-77") == "operator"


def test_an_administrators_session_is_not_prolonged(terminal, signed_in, clock):
    admin = signed_in("admin")
    assert scan(admin, "0042") == "operator"
    clock.shift(timedelta(days=15))
    assert admin.get("/").status_code == 302
