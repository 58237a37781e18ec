import random
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress

import pytest
from django.db import connection

from planning.changes import locked, publish
from planning.errors import Refused
from planning.models import Cell, Event
from tests.shop import make_cell, make_order

FEED = "/api/v1/cells/C1/events/"
WRITERS, WRITES = 4, 25


def announce(cell, order, *kinds):
    with locked(cell):
        for kind in kinds:
            publish(cell, kind, order, quantity=2)


def test_events_come_oldest_first_after_the_given_number(cell, api):
    other = make_cell("C2")
    announce(other, make_order(other, "X"), "released")
    announce(cell, make_order(cell, "007"), "released", "started", "load_done", "finished")
    page = api.get(FEED, {"after": 1, "limit": 2}).json()
    assert [(event["id"], event["kind"]) for event in page["results"]] == [(2, "started"), (3, "load_done")]
    assert (page["last"], page["more"]) == (3, True)
    assert api.get(FEED, {"after": 3}).json()["results"] == [
        {"id": 4, "kind": "finished", "at": "2027-01-11T08:00:00+01:00", "order": "007", "item": "I-007", "quantity": 2}
    ]
    assert api.get(FEED, {"after": 4}).json() == {"results": [], "last": 4, "more": False}


def test_the_feed_can_be_limited_to_one_kind(cell, api):
    announce(cell, make_order(cell, "A"), "released", "finished")
    assert [event["id"] for event in api.get(FEED, {"kind": "finished"}).json()["results"]] == [2]


@pytest.mark.parametrize("after", ["-1", "x", "9" * 30])
def test_a_bad_number_is_refused(cell, api, after):
    assert api.get(FEED, {"after": after}).data["errors"][0]["field"] == "after"


@pytest.mark.django_db(transaction=True)
def test_a_poller_neither_skips_nor_repeats_while_writers_commit_slowly_and_roll_back(postgresql, cell, api):
    order = make_order(cell, "A")

    def write(writer):
        own, pauses = Cell.objects.get(pk=cell.pk), random.Random(writer)
        try:
            for attempt in range(WRITES):
                with suppress(Refused), locked(own):
                    publish(own, Event.Kind.LOAD_DONE, order, mark=f"{writer}-{attempt}")
                    time.sleep(pauses.random() / 100)  # A quicker writer could overtake here.
                    if attempt % 5 == 0:
                        raise Refused("Rolled back")
        finally:
            connection.close()

    seen, last, done, more = [], 0, False, True
    with ThreadPoolExecutor(WRITERS) as pool:
        writers = [pool.submit(write, writer) for writer in range(WRITERS)]
        while more or not done:
            done = all(writer.done() for writer in writers)
            page = api.get(FEED, {"after": last, "limit": 7}).json()
            seen += page["results"]
            last, more = page["last"], page["more"]
    assert [writer.exception() for writer in writers] == [None] * WRITERS
    committed = {f"{writer}-{attempt}" for writer in range(WRITERS) for attempt in range(WRITES) if attempt % 5}
    assert [event["id"] for event in seen] == list(range(1, len(committed) + 1))
    assert {event["mark"] for event in seen} == committed
