"""Night, the plan, capacity and the preview give one account, and its release is one click."""

import re

import pytest
from django.core.cache import cache
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.utils import timezone

from planning.models import Order
from shopfloor.runs.night_limits import planned_night
from shopfloor.runs.queue import request_plan
from tests.release.morning import API, SCREEN, X2, offer_on, press, tick
from tests.shop import at, make_order, make_released, operation, plan_now

NIGHT, MORE = "/cells/C1/terminal/night/", f"{SCREEN}ticks/more/"
REMEDY = "Release 2 of W106: +3.0 h"


@pytest.fixture
def short(cell, clock):
    """The one released lot takes both fixtures A, and the list has work for B."""
    clock.move_to(at("2027-01-11 21:10"))
    make_released(cell, "W101", 2, [operation(minutes=100, setups=2)])
    make_order(cell, "W106", 40, [operation(minutes=90, fixture="B", setups=2)])
    cell.clamp_minutes = 5
    cell.save()
    plan_now(cell)
    return cell


def remedy_on(response):
    form = re.search(rf'action="{MORE}".*?</form>', response.text, re.S)[0]
    fields = {}
    for name, value in re.findall(r'name="(\w+)" value="([^"]*)"', form):
        fields.setdefault(name, []).append(value)
    return fields


def limits(api):
    cache.clear()
    return api.get(f"{API}floor/night/").json()["account"]["limits"]


def test_every_screen_gives_the_same_account_and_only_a_planner_its_button(short, api, signed_in):
    planner, account = signed_in("planner"), api.get(f"{API}floor/night/").json()["account"]
    assert (account["available_hours"], account["pallets"], account["empty_pallets"]) == (8, 4, 2)
    assert account["limits"][0]["release"] == [{"order": "W106", "more": 2, "quantity": 2, "of": 40}]
    assert account["planned_hours"] + 3 <= api.get(f"{API}capacity/").json()["night_hours"]
    press(planner, f"{SCREEN}ticks/reset/", {"none": ""})
    for page in (NIGHT, "/cells/C1/plan/", "/cells/C1/capacity/", f"{SCREEN}preview/"):
        text = planner.get(page).text
        assert f"{account['planned_hours']:.1f} of 8.0 h planned" in text
        assert "2 of 4 pallets stay empty" in text
        assert f"{REMEDY}</button>" in text
    text = signed_in("operator").get(NIGHT).text
    assert (REMEDY in text, MORE in text) == (True, False)


def test_from_night_the_remedy_is_ticked_alone_and_gains_its_hours(short, api, signed_in):
    planner, before = signed_in("planner"), api.get(f"{API}floor/night/").json()["account"]["planned_hours"]
    make_order(short, "W107", 1, [operation(unattended=False)])
    remedy = remedy_on(planner.get(NIGHT))
    screen = press(planner, MORE, remedy)
    assert [(one.row.number, one.row.quantity) for one in screen.context["draft"].ticks] == [("W106", 2)]
    press(planner, SCREEN, offer_on(screen))
    plan_now(short)
    assert api.get(f"{API}floor/night/").json()["account"]["planned_hours"] == pytest.approx(before + 3, abs=0.2)
    del remedy["csrfmiddlewaretoken"]
    stale = press(signed_in("planner"), MORE, {name: remedy[name] for name in ("order", "quantity", "of")})
    assert "has 38 parts" in stale.text


def test_in_the_preview_it_adds_to_the_ticks(short, api, signed_in):
    planner, other = signed_in("planner"), make_order(short, "W107", 1, [operation(unattended=False)])
    press(planner, f"{SCREEN}ticks/reset/", {"none": ""})
    tick(planner, other, tick="on")
    tick(planner, short.orders.get(number="W106"), quantity=1, of=40)
    preview = planner.get(f"{SCREEN}preview/")
    assert "Release 1 more of W106: +1.5 h" in preview.text
    ticks = press(planner, MORE, remedy_on(preview)).context["draft"].ticks
    assert {one.row.number: one.row.quantity for one in ticks} == {"W106": 2, "W107": 1}
    body = {"orders": ["W106"], "parts": [{"order": "W106", "quantity": 1}]}
    night = api.post(f"{API}release-preview/", body).json()["night"]
    assert night["limits"][0]["release"] == [{"order": "W106", "more": 1, "quantity": 2, "of": 40}]


def test_nothing_is_offered_that_is_not_ready_has_no_place_or_is_overtaken(short, api):
    short.orders.filter(number="W106").update(program_ready=False)
    assert limits(api)[0]["why"] == "The released work runs out. No ready order on the list would help."
    short.orders.update(program_ready=True)
    type(short).objects.update(floor_places=1)
    assert "Every floor place is taken" in limits(api)[0]["why"]
    type(short).objects.update(floor_places=2)
    assert limits(api)[0]["remedy"] == REMEDY
    request_plan(short, "Orders released")
    assert [(one["why"], one["remedy"]) for one in limits(api)] == [("The released work runs out.", "")]


@pytest.mark.parametrize(
    ("sent", "error"),
    [({}, "parts"), ({"order": "W106", "quantity": "x"}, "parts"), ({"order": "W9", "quantity": 1}, "W9")],
)
def test_a_bad_remedy_is_refused_and_the_ticks_stay(short, signed_in, sent, error):
    screen = press(signed_in("planner"), MORE, sent)
    assert error in str(next(iter(screen.context["messages"])))
    assert not screen.context["draft"].own


def test_the_order_for_the_empty_pallets_is_found_in_a_long_list_with_no_more_queries(short, api):
    def queries():
        with CaptureQueriesContext(connection) as made:
            assert limits(api)[0]["remedy"] == REMEDY
        return len(made)

    few, model = queries(), make_order(short, "X", 5, due=X2)
    alike = {"cell": short, "item": model.item, "quantity": 5, "due": model.due}
    Order.objects.bulk_create(Order(number=f"X{number}", **alike) for number in range(1000))
    assert queries() <= few


def test_it_is_worked_out_once_until_the_cell_changes(short, api, django_assert_num_queries):
    first = planned_night(short, timezone.now())
    with django_assert_num_queries(2):
        assert planned_night(short, timezone.now()) == first
    assert api.patch(f"{API}orders/W106/", {"held": True}).status_code == 200
    short.refresh_from_db()
    assert not planned_night(short, timezone.now()).limits[0].release
