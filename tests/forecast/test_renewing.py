"""When a worker renews the forecast, and when it measures the pace."""

from datetime import date, timedelta

import pytest
from django.utils import timezone

from planning.changes import record
from planning.forecast.age import age_of
from planning.forecast.kept import kept_forecast
from planning.models import ForecastWork, GivenDate
from planning.orders.decisions import decide, enter_rush_order
from planning.rulebook.forecast.book import Pace
from shopfloor.forecast import measuring, watching
from shopfloor.forecast.renewing import renew
from tests.shop import MONDAY, at, make_cell, make_order, make_released, plan_now

SLOW = Pace(0.4, 0.3)
FAR = date(2027, 6, 1)


@pytest.fixture
def renews(cell, clock):
    """Lets so many seconds pass, and tells whether a worker's next round makes a new forecast."""

    def next_round(seconds=1):
        clock.shift(timedelta(seconds=seconds))
        watching.renew_what_is_due()
        return (kept := kept_forecast(cell)) is not None and kept.made_at == timezone.now()

    return next_round


@pytest.fixture
def measures(cell, renews, monkeypatch):
    """Tells whether the next rounds measure the pace. The process is stood in for."""
    asked = []

    def reports_of(work):
        asked.append(work)
        yield from (0.0, SLOW)

    def next_rounds():
        asked.clear()
        renews()
        measuring.measure_what_is_wanted()
        return bool(asked)

    monkeypatch.setattr(measuring, "reports_of", reports_of)
    make_order(cell, "large", 100, due=FAR)
    return next_rounds


def enter(cell, count=1):
    return [enter_rush_order(cell, "planner", "I-large", 1, FAR) for _ in range(count)]


def test_a_decision_brings_a_renewal_at_once_and_a_quiet_cell_costs_one_query(cell, renews, django_assert_num_queries):
    order = make_order(cell, "1")
    assert (renews(), renews()) == (True, False)
    with django_assert_num_queries(1):
        watching.renew_what_is_due()
    decide(cell, "planner", order, {"held": True})
    assert renews()
    assert kept_forecast(cell).forecast.orders["1"].reason == "On hold"


def test_routine_bookings_bring_one_after_some_minutes(cell, renews):
    renews()
    record(cell, "operator", "clamp", "Clamped")
    assert not renews()
    assert not age_of(cell, timezone.now()).is_renewing
    assert (renews(200), renews(100), renews(600)) == (False, True, False)


def test_time_alone_brings_one_and_so_does_the_end_of_the_working_day(cell, renews, clock):
    renews()
    assert renews(31 * 60)
    clock.move_to(at("2027-01-11 21:58"))
    assert (renews(), renews(60), renews(60)) == (True, False, True)


def test_a_new_plan_brings_one_only_if_it_moves_an_order_to_another_day(cell, renews):
    make_released(cell, "1")
    renews()
    plan_now(cell)
    assert renews()
    plan_now(cell)
    assert not renews()


def test_a_dead_workers_claim_runs_out(cell, renews):
    ForecastWork.objects.create(cell=cell, renewing_since=timezone.now())
    assert (renews(), renews(60)) == (False, True)


def test_a_failure_is_shown_and_tried_again_later_while_other_cells_go_on(cell, renews, monkeypatch):
    other, tries = make_cell("C2"), []

    def failing(one):
        tries.append(one.code)
        return renew(one) if one == other else 1 / 0

    with monkeypatch.context() as patched:
        patched.setattr(watching, "renew", failing)
        assert (renews(), renews(), sorted(tries)) == (False, False, ["C1", "C2"])
    assert age_of(cell, timezone.now()).error == "It could not be renewed: division by zero"
    assert renews(60)
    assert not age_of(cell, timezone.now()).error


def test_dates_come_first_and_again_with_the_measured_pace(cell, renews, measures):
    assert measures()
    first = kept_forecast(cell)
    assert (first.pace, renews(), renews()) == (Pace(), True, False)
    assert kept_forecast(cell).pace == SLOW
    assert kept_forecast(cell).forecast.orders["large"].day > first.forecast.orders["large"].day


def test_the_pace_is_measured_for_a_new_day_cell_or_book_and_never_for_one_order(cell, clock, measures):
    assert (measures(), measures()) == (True, False)
    for _ in range(6):
        enter(cell)
        assert not measures()
    enter(cell, 5)
    assert measures()
    cell.fixtures.filter(code="A").update(count=3)
    record(cell, "planner", "setup", "Changed a fixture")
    assert measures()
    clock.move_to(at("2027-01-12 08:00"))
    assert (measures(), measures()) == (True, False)


def test_a_measuring_that_fails_keeps_the_pace_and_is_not_tried_again(cell, measures, monkeypatch, caplog):
    monkeypatch.setattr(measuring, "reports_of", lambda _: (report for report in (0.0, "No fixture")))
    measures()
    measures()
    assert caplog.messages == ["The forecast of C1 keeps its pace: No fixture"]
    assert renew(cell).pace == Pace()


def test_a_worker_that_stops_leaves_the_measuring_to_the_next(cell, renews, measures):
    renews()
    answers = iter([False])
    measuring.measure_what_is_wanted(lambda: next(answers, True))
    assert (ForecastWork.objects.get().pace_file, measures()) == ({}, True)


def test_the_pace_comes_back_from_a_process_of_its_own(cell):
    make_order(cell, "1", held=True)
    make_released(cell, "2")
    cell.refresh_from_db()
    assert measuring._measured(cell, SLOW, bool) == SLOW


def test_the_first_date_one_to_three_weeks_ahead_is_kept_until_the_order_becomes_another(cell):
    orders = {
        number: make_order(cell, number, quantity, due=due, entered_by_hand=True)
        for number, quantity, due in (("near", 1, MONDAY), ("1", 90, date(2027, 1, 25)), ("far", 900, FAR))
    }
    day = renew(cell).forecast.orders["1"].day
    assert list(GivenDate.objects.values_list("order__number", "given_on", "expected")) == [("1", MONDAY, day)]
    make_released(cell, "delay", 30)
    assert renew(cell).forecast.orders["1"].day > day == GivenDate.objects.get().expected
    decide(cell, "planner", orders["1"], {"quantity": 80})
    renew(cell)
    assert GivenDate.objects.get().quantity == 80
    decide(cell, "planner", orders["1"], {"status": "subcontracted"})
    renew(cell)
    assert not GivenDate.objects.exists()


def test_a_date_that_was_missed_stays_though_the_order_changes(cell, clock):
    order = make_order(cell, "1", 90, due=FAR, entered_by_hand=True)
    day = renew(cell).forecast.orders["1"].day
    clock.move_to(at("2027-02-08 08:00"))
    decide(cell, "planner", order, {"quantity": 80})
    renew(cell)
    assert GivenDate.objects.get().expected == day
