from concurrent.futures import ThreadPoolExecutor
from threading import Barrier

import pytest
from django.db import connection

from planning.models import Cell
from shopfloor.engine import solver
from shopfloor.engine.annealing.stopping import Stop
from shopfloor.runs.meanwhile import SnapshotMark
from shopfloor.runs.queue import request_plan
from shopfloor.runs.running import claim, put_in_force
from shopfloor.runs.snapshot import snapshot
from tests.bookings.floor import do, feed, step, work
from tests.shop import at, make_released, plan_now


@pytest.mark.django_db(transaction=True)
def test_four_terminals_that_tap_the_same_task_at_once_book_it_once(cell):
    make_released(cell, "A", 2)
    plan_now(cell)
    task, together = step(cell, "clamp").pk, Barrier(4)

    def tap(terminal):
        own = Cell.objects.get()
        together.wait()
        try:
            return do(own, "task", task=task, key=f"terminal {terminal}")
        finally:
            connection.close()

    with ThreadPoolExecutor(4) as pool:
        answers = set(pool.map(tap, range(4)))

    assert answers == set(cell.bookings.all())
    assert (len(answers), feed(cell)) == (1, ["started"])


def test_a_plan_computed_before_a_booking_does_not_come_into_force(cell):
    order = make_released(cell, "A")
    run = claim(request_plan(cell, "Test").pk)
    mark, problem = SnapshotMark.of(cell), snapshot(cell, at("2027-01-11 08:00"))
    plan = solver.solve(problem, "due-date", Stop(0.1))

    work(order, "clamp")

    assert not put_in_force(run, mark, problem, plan)
    assert step(cell, "clamp") is None
