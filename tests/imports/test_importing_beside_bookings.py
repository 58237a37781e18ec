"""An import compares for a long time. Meanwhile operators book, and planners wait their turn."""

from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import contextmanager
from datetime import date
from threading import Event

import pytest
from django.db import connection

from planning.changes.writes import Writes
from planning.models import Cell
from planning.orders.decisions import decide, enter_rush_order
from tests.bookings.floor import make
from tests.imports.files import daily_list
from tests.shop import make_order, make_released

pytestmark = pytest.mark.django_db(transaction=True)


def in_thread(pool, work):
    def run():
        try:
            return work(Cell.objects.get(code="C1"))
        finally:
            connection.close()

    return pool.submit(run)


@pytest.fixture
def while_importing(monkeypatch):
    """Holds a daily list at the point where it has compared the unreleased orders, and is about to write."""
    compared, go_on, lock = Event(), Event(), Writes.lock

    def pause(writes):
        compared.set()
        assert go_on.wait(60)
        lock(writes)

    @contextmanager
    def importing(*orders):
        monkeypatch.setattr(Writes, "lock", pause)
        with ThreadPoolExecutor(2) as pool:
            run = in_thread(pool, lambda cell: daily_list(cell, *orders))
            try:
                assert compared.wait(60)
                yield pool
            finally:
                go_on.set()
            run.result()

    return importing


def test_an_order_that_is_finished_meanwhile_stays_finished_and_takes_the_new_date(cell, while_importing):
    order = make_released(cell, "A")
    with while_importing("A,I-A,1,2027-03-01", "B,I-A,1,2027-03-01"):
        make(order)
        assert not cell.orders.filter(number="B").exists()
    assert list(cell.orders.values_list("number", "status", "good", "due")) == [
        ("A", "finished", 1, date(2027, 3, 1)),
        ("B", "open", 0, date(2027, 3, 1)),
    ]


def test_a_planners_decision_waits_and_is_not_overwritten(cell, while_importing):
    order = make_order(cell, "A")
    with while_importing("A,I-A,5,2027-03-01") as pool:
        deciding = in_thread(pool, lambda own: decide(own, "planner", order, {"status": "subcontracted"}))
        wait([deciding], timeout=0.5)  # Without the lock it would be through by now.
    deciding.result()
    assert cell.orders.values_list("status", "quantity").get() == ("subcontracted", 5)


def test_a_rush_order_cannot_take_a_number_that_the_import_is_adding(cell, while_importing):
    make_order(cell, "A")
    with while_importing("A,I-A,1,2027-01-29", "B,I-A,1,2027-03-01") as pool:
        rush = in_thread(pool, lambda own: enter_rush_order(own, "planner", "I-A", 1, date(2027, 1, 12), "B"))
        wait([rush], timeout=0.5)
    assert rush.exception().code == "order_exists"


def test_rows_made_after_an_import_get_ids_of_their_own(cell):
    daily_list(cell, "A,X,1,2027-03-01", "B,Y,1,2027-03-01")
    assert make_order(cell, "C").pk > cell.orders.get(number="B").pk
