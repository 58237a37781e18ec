"""The big card: few taps, and a button that keeps its meaning."""

from collections import Counter
from datetime import timedelta
from itertools import chain

import pytest
from django.utils import timezone
from playwright.sync_api import expect

from shopfloor.demo.plant_cell import create_plant_cell
from shopfloor.models import PlanTask
from shopfloor.runs.queue import request_plan
from tests.bookings.floor import magazine, work
from tests.browser.crew import SMALLEST_TARGET, Operator
from tests.conftest import staffed
from tests.shop import MONDAY, ZONE, at, make_released, operation

pytestmark = pytest.mark.django_db(transaction=True)


def at_work(cell, clock, open_as):
    request_plan(cell, "First plan")
    operator = Operator(open_as("operator", 1280, 800), cell, clock)
    operator.look_at(timezone.now())
    return operator


@pytest.mark.long
def test_a_shift_takes_one_tap_a_card_and_one_for_each_load_that_ends_meanwhile(users, clock, open_as, shot):
    clock.move_to(at("2027-01-11 14:00"))
    cell = staffed(create_plant_cell(ZONE, timezone.now()), users)
    type(cell).objects.update(search_seconds=0.5)
    operator = at_work(cell, clock, open_as)

    operator.work_until("2027-01-11 22:00")

    shot(operator.page, "terminal-plant")
    booked = Counter(cell.bookings.filter(kind__in=PlanTask.Kind.values).values_list("kind", flat=True))
    on_cards = Counter(chain(*operator.cards))
    assert on_cards <= booked
    beside_the_cards = booked - on_cards
    assert set(beside_the_cards) <= {"end_load", "start_load"}
    assert operator.taps == len(operator.cards) + beside_the_cards["end_load"]
    assert {"clamp", "prepare_tool", "change_tool", "start_load", "end_load", "unclamp"} <= set(booked)
    assert len(operator.cards) < on_cards.total() / 2
    assert magazine(cell) == operator.pockets
    assert not cell.plan_runs.filter(news__isnull=False).exists()


def test_the_card_in_hand_stays_through_the_end_of_a_load_and_a_new_plan(cell, clock, open_as, shot):
    work(make_released(cell, "A", operations=[operation(minutes=10)]), "clamp start_load")
    work(make_released(cell, "B", operations=[operation(tools=["T3", "T4", "T5"], fixture="B")]), "clamp")
    operator = at_work(cell, clock, open_as)
    page, title = operator.page, operator.page.locator("#task h1")
    expect(title).to_have_text("Prepare and change 3 tools")
    assert page.evaluate(SMALLEST_TARGET) >= 48
    page.get_by_role("checkbox", name="T4 in").uncheck()

    operator.stay_until(at("2027-01-11 08:11"))
    expect(title).to_have_text("Prepare and change 3 tools")
    operator.book("Cutting finished", "#machine")
    make_released(cell, "R", cell_due=MONDAY - timedelta(days=3))
    request_plan(cell, "Rush order")
    operator.stay_until(at("2027-01-11 08:20"))

    expect(title).to_have_text("Prepare and change 3 tools")
    expect(page.locator("#overtaken")).to_be_visible()
    shot(page, "terminal-overtaken")
    operator.book("Tools done, and started", "#task")
    assert sorted(magazine(cell)) == ["T1", "T2", "T3", "T5"]
    assert not cell.loads.filter(state="running").exists()
    operator.wait_for_the_plan()
