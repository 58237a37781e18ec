from datetime import timedelta
from threading import Event

import pytest
from celery import shared_task
from django.contrib.sessions.models import Session

from fmccell.processes.embedded import start_worker
from shopfloor.models import Booking
from shopfloor.runs.running import carry_out
from shopfloor.tasks import tick, tidy
from tests.operations.processes import eventually
from tests.shop import at, make_released, plan_now


def runs_from_ticks(cell, clock, *moments):
    before = cell.plan_runs.count()
    for moment in moments:
        clock.move_to(at(moment))
        tick()
        for run in cell.plan_runs.filter(status="queued"):
            carry_out(run.pk)
    return [f"{run.queued_at.astimezone(cell.zone):%H:%M}" for run in cell.plan_runs.order_by("id")[before:]]


@pytest.fixture
def planned(cell):
    make_released(cell, "M1")
    plan_now(cell, "due-date")
    return cell


def test_each_shift_gets_one_plan_just_before_it_begins(planned, clock):
    times = ["13:40", "13:46", "13:50", "14:00", "18:00", "21:46", "22:01"]
    assert runs_from_ticks(planned, clock, *(f"2027-01-11 {time}" for time in times)) == ["13:46", "21:46"]


def test_a_shift_change_missed_while_the_site_was_down_is_made_up(planned, clock):
    assert runs_from_ticks(planned, clock, "2027-01-11 15:00", "2027-01-11 15:01") == ["15:00"]


def test_nothing_is_planned_on_a_free_day_or_for_an_empty_cell(cell, clock):
    assert runs_from_ticks(cell, clock, "2027-01-11 13:50") == []
    make_released(cell, "M1")
    assert runs_from_ticks(cell, clock, "2027-01-17 13:50") == []


def test_old_runs_go_but_the_last_two_plans_and_all_bookings_stay(planned, clock, api):
    task = planned.plan_runs.get().tasks.first()
    assert api.post("/api/v1/cells/C1/bookings/", {"task": task.pk}).status_code == 201
    kept = [plan_now(planned, "due-date").pk for _ in range(2)]
    planned.plan_runs.create(status="failed", finished_at=at("2027-01-11 08:00"))
    tidy()
    assert planned.plan_runs.count() == 4

    clock.shift(timedelta(days=8))
    kept.append(planned.plan_runs.create().pk)
    tidy()
    assert sorted(planned.plan_runs.values_list("pk", flat=True)) == kept
    assert Booking.objects.count() == 1


def test_expired_sessions_go(db, clock):
    for key, expiry in (("old", "2027-01-10 08:00"), ("live", "2027-01-12 08:00")):
        Session.objects.create(session_key=key, expire_date=at(expiry))
    tidy()
    assert [session.pk for session in Session.objects.all()] == ["live"]


study_began, study_may_end = Event(), Event()


@shared_task(name="tests.long_study")
def long_study():
    study_began.set()
    study_may_end.wait(120)


@pytest.mark.django_db(transaction=True)
def test_a_long_study_does_not_hold_up_a_plan(cell, api):
    workers = [start_worker("plans"), start_worker("studies")]
    try:
        long_study.apply_async(queue="studies")
        assert study_began.wait(60)
        api.post("/api/v1/cells/C1/plans/")
        eventually(cell.plan_runs.filter(status="done").exists)
    finally:
        study_may_end.set()
        for worker in workers:
            worker.stop()
