import multiprocessing
from dataclasses import replace
from datetime import timedelta

import pytest
from kombu.exceptions import OperationalError

from planning.rulebook.saying import Refused
from shopfloor.models import Study
from shopfloor.office.what_if import asking, replicating
from shopfloor.office.what_if.asking import cancel_study, start_study
from shopfloor.office.what_if.background import reports
from shopfloor.simulation.run import simulate
from shopfloor.tasks import replicate, tick
from tests.simulation.cells import SMALL, outcome


@pytest.fixture
def sent(monkeypatch):
    """The messages to the broker, as queue and replication."""
    messages = []

    def apply_async(signature, *_):
        messages.append((signature.options["queue"], *signature.args))

    monkeypatch.setattr("celery.canvas.Signature.apply_async", apply_async)
    return messages


@pytest.fixture
def study(busy_cell, sent, django_capture_on_commit_callbacks):
    with django_capture_on_commit_callbacks(execute=True):
        return start_study(busy_cell, "planner", Study(kind="pallet-places", replications=2))


def keys(study):
    return list(study.runs.values_list("pk", flat=True))


def state(study):
    study.refresh_from_db()
    return study.status, study.progress


def simulating(monkeypatch, generator):
    monkeypatch.setattr(replicating, "reports", lambda *_: generator())


def test_each_replication_is_a_task_and_a_duplicate_does_nothing(study, sent, quick_simulation):
    first, second = keys(study)
    assert sent == [("studies", first), ("studies", second)]
    replicate(first)
    replicate(first)
    assert state(study) == ("running", 0.5)
    replicate(second)
    assert (state(study), quick_simulation) == (("done", 1), [1, 2])


def test_cancelling_stops_the_running_replication_and_the_waiting_ones(study, monkeypatch):
    def cancelled_midway():
        yield 0.2
        cancel_study(study.cell, "planner", study)
        yield 0.4
        pytest.fail("It went on.")

    simulating(monkeypatch, cancelled_midway)
    for pk in keys(study):
        replicate(pk)
    assert state(study) == ("cancelled", 0.1)
    with pytest.raises(Refused, match="already ended"):
        cancel_study(study.cell, "planner", study)


def test_the_tick_sends_lost_messages_again_but_not_while_a_worker_is_busy(study, sent, clock, monkeypatch):
    def busy():
        clock.shift(timedelta(minutes=2))
        yield 0.5
        tick()
        yield [outcome(), outcome()]

    sent.clear()
    tick()
    simulating(monkeypatch, busy)
    replicate(keys(study)[0])
    assert sent == []
    tick()
    tick()
    assert sent == [("studies", keys(study)[1])]


def test_a_worker_that_was_given_up_for_dead_writes_nothing(study, clock, monkeypatch):
    def frozen():
        clock.shift(timedelta(minutes=2))
        tick()
        yield [outcome(), outcome()]

    simulating(monkeypatch, frozen)
    replicate(keys(study)[0])
    assert state(study) == ("running", 0)


def test_a_replication_that_keeps_dying_fails_the_study(study, clock, monkeypatch):
    simulating(monkeypatch, lambda: (fraction for fraction in [0.5]))
    for _ in range(3):
        assert state(study)[0] == "running"
        replicate(keys(study)[0])
        clock.shift(timedelta(minutes=2))
        tick()
    assert state(study)[0] == "failed"
    assert "broke off 3 times" in study.error


def test_a_study_is_kept_while_the_broker_is_down(busy_cell, monkeypatch, django_capture_on_commit_callbacks):
    def refuse(*_):
        raise OperationalError("down")

    monkeypatch.setattr("celery.canvas.Signature.apply_async", refuse)
    with django_capture_on_commit_callbacks(execute=True):
        assert state(start_study(busy_cell, "planner", Study(kind="magazine"))) == ("running", 0)


def test_only_so_many_studies_run_and_are_kept(study, monkeypatch):
    monkeypatch.setattr(asking, "MOST_KEPT", 3)
    cancel_study(study.cell, "planner", study)
    newer = [start_study(study.cell, "planner", Study(kind="magazine")) for _ in range(3)]
    assert set(Study.objects.all()) == set(newer)
    with pytest.raises(Refused, match="3 studies are under way"):
        start_study(study.cell, "planner", Study(kind="magazine"))


def test_another_process_gives_the_same_outcome():
    expected = simulate(SMALL, "stepwise", 2, seed=5)
    *fractions, outcomes = reports([SMALL], "stepwise", 2, seed=5)
    assert outcomes == [expected]
    assert fractions == sorted(fractions)


def test_the_process_says_why_a_cell_cannot_be_planned():
    assert "no fixture" in list(reports([replace(SMALL, fixtures={})], "stepwise", 2, seed=5))[-1]


def test_closing_the_reports_ends_the_process_and_its_death_ends_them():
    others = set(multiprocessing.active_children())
    coming = reports([SMALL], "stepwise", 1000, seed=0)
    next(coming)
    coming.close()
    assert set(multiprocessing.active_children()) == others

    coming = reports([SMALL], "stepwise", 1000, seed=0)
    next(coming)
    (set(multiprocessing.active_children()) - others).pop().kill()
    assert all(isinstance(report, float) for report in coming)
