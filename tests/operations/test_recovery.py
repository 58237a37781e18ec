from datetime import timedelta
from types import SimpleNamespace

import pytest

from fmccell.processes import supervisor as supervising
from fmccell.processes.embedded import EngineWatch
from shopfloor.models import PlanRun, Pulse
from shopfloor.runs import recovery, running
from shopfloor.runs.pulses import (
    CUT_OFF,
    FAILING,
    INTERRUPTED,
    STARTING,
    STOPPED,
    note_pulse,
    planning_trouble,
    silence_limit,
)
from shopfloor.runs.queue import request_plan
from shopfloor.runs.recovery import MOST_ATTEMPTS, requeue_dead_runs
from shopfloor.runs.running import claim, close
from tests.shop import make_cell

SECOND = timedelta(seconds=1)


def fall_silent(clock):
    clock.shift(silence_limit() + SECOND)
    requeue_dead_runs()


def status_of(run):
    return PlanRun.objects.get(pk=run.pk).status


@pytest.fixture
def taken(cell):
    return claim(request_plan(cell, "Test").pk)


@pytest.fixture
def supervisor(taken, monkeypatch):
    """Holds the taken run, and counts the worker threads that it would start."""
    started = []
    monkeypatch.setattr(supervising, "start_worker", started.append)
    monkeypatch.setitem(running.runs_in_hand, taken.pk, taken)
    made = supervising.Supervisor([], EngineWatch())
    made.started = started
    return made


def test_a_run_is_left_alone_until_it_has_been_silent_too_long(taken, clock):
    clock.shift(silence_limit() - SECOND)
    requeue_dead_runs()
    assert status_of(taken) == "running"
    fall_silent(clock)
    assert status_of(taken) == "queued"
    assert planning_trouble(taken.cell) == INTERRUPTED


def test_a_run_that_keeps_killing_its_worker_fails_visibly(cell, clock, signed_in):
    run = request_plan(cell, "Test")
    for _ in range(MOST_ATTEMPTS):
        assert claim(run.pk)
        fall_silent(clock)
    assert status_of(run) == "failed"
    assert "broke off 3 times" in signed_in("operator").get("/cells/C1/plan/status/").text


def test_new_requests_do_not_reset_the_count_of_attempts(cell, clock):
    for _ in range(MOST_ATTEMPTS):
        claim(request_plan(cell, "Test").pk)
        request_plan(cell, "Another")
        fall_silent(clock)
    assert [run.status for run in cell.plan_runs.all()] == ["queued", "failed", "superseded", "superseded"]


def test_a_worker_that_was_given_up_cannot_end_the_next_attempt(taken, clock):
    fall_silent(clock)
    second = claim(taken.pk)
    assert not close(taken, PlanRun.Status.FAILED)
    assert close(second, PlanRun.Status.FAILED)


def test_a_run_that_waits_for_the_compiler_is_not_taken_for_dead(supervisor, taken, clock):
    clock.shift(timedelta(minutes=5))
    supervisor.vouch_for_runs()
    requeue_dead_runs()
    assert status_of(taken) == "running"


def test_a_run_that_hangs_in_a_live_worker_goes_to_a_new_thread(supervisor, taken, clock):
    clock.shift(supervising.LONGEST_RUN + SECOND)
    supervisor.vouch_for_runs()
    requeue_dead_runs()
    assert (status_of(taken), supervisor.started) == ("queued", ["plans"])


def test_a_busy_worker_sends_again_only_for_runs_that_were_overtaken(cell, clock, monkeypatch):
    first, second, third = (request_plan(each, "Test").pk for each in (cell, make_cell("C2"), make_cell("C3")))
    claim(second)
    woken = []
    monkeypatch.setattr(recovery, "wake_worker", woken.append)
    clock.shift(silence_limit())
    recovery.wake_for_waiting_runs(busy_with=second)
    assert woken == [first]
    recovery.wake_for_waiting_runs(busy_with=None)
    assert woken == [first, first, third]


@pytest.mark.parametrize(
    ("states", "trouble"),
    [
        (["ready"], ""),
        (["stopped", "cut_off", "ready"], ""),
        (["starting"], STARTING),
        (["stopped", "cut_off"], CUT_OFF),
        (["stopped"], STOPPED),
    ],
)
def test_the_best_worker_decides_what_the_screen_says(cell, states, trouble, django_assert_max_num_queries):
    request_plan(cell, "Test")
    for number, state in enumerate(states):
        note_pulse(Pulse.Job.PLANS, f"worker {number}", state)
    with django_assert_max_num_queries(2):
        assert planning_trouble(cell) == trouble


def test_the_strip_shows_how_far_the_engine_is_compiled(cell, clock, signed_in, monkeypatch):
    monkeypatch.setattr(supervising, "start_worker", lambda queue: SimpleNamespace(is_alive=lambda: True))
    note_pulse(Pulse.Job.PLANS, "died while starting", Pulse.State.STARTING, compiled=0.7)
    fall_silent(clock)
    request_plan(cell, "Test")
    supervisor, planner = supervising.Supervisor(["plans"], EngineWatch()), signed_in("planner")
    supervisor.engine.compiled = 0.4
    supervisor.pulse()
    strip = planner.get("/cells/C1/plan/status/").text
    assert 'value="0.40"' in strip
    assert STARTING in strip

    supervisor.engine.state = Pulse.State.READY
    supervisor.pulse()
    assert 'value="0.40"' not in planner.get("/cells/C1/plan/status/").text


def test_a_run_that_no_worker_ever_came_for_is_trouble(cell, clock):
    request_plan(cell, "Test")
    assert planning_trouble(cell) == ""
    fall_silent(clock)
    assert planning_trouble(cell) == STOPPED


def test_health_follows_the_worker(db, clock, client):
    assert client.get("/healthz").status_code == 503
    note_pulse(Pulse.Job.PLANS)
    answer = client.get("/healthz")
    assert (answer.status_code, answer.json()["clock"]) == (200, "not running")
    fall_silent(clock)
    assert client.get("/healthz").json()["worker"] == "not running"


def test_health_is_ok_only_while_a_plan_can_be_made(cell, client, monkeypatch):
    monkeypatch.setattr("gc.freeze", lambda: None)
    monkeypatch.setattr(supervising, "start_worker", lambda queue: SimpleNamespace(is_alive=lambda: True))
    supervisor = supervising.Supervisor(["plans"], EngineWatch())

    def health():
        supervisor.pulse()
        answer = client.get("/healthz")
        return answer.status_code, answer.json()["worker"], planning_trouble(cell)

    assert health() == (503, "starting", "")
    with monkeypatch.context() as broken:
        broken.setattr("shopfloor.engine.methods.best_plan", lambda *_: 1 / 0)
        supervisor.engine.try_engine()
    assert health() == (503, "cannot make a plan", FAILING)
    supervisor.engine.try_engine()
    assert health() == (200, "ok", "")
