import random
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress

import pytest
from django.db import connection

from planning.changes import locked, publish
from planning.journal.feed import skip_lost_numbers
from planning.models import Cell, Event
from planning.rulebook.saying import Refused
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


def go_back_to(cell, number):
    cell.events.filter(number__gt=number).delete()


def ids_after(api, after):
    answer = api.get(FEED, {"after": after})
    return [event["id"] for event in answer.data["results"]] if answer.status_code == 200 else answer.data["code"]


def test_after_a_restore_a_poller_that_is_ahead_is_refused_however_many_events_follow(cell, api):
    order = make_order(cell, "A")
    announce(cell, order, *["load_done"] * 15)
    go_back_to(cell, 10)
    skip_lost_numbers()
    announce(cell, order, *["finished"] * 20)
    refusal = api.get(FEED, {"after": 15})
    assert (refusal.status_code, refusal.data["code"]) == (409, "events_lost")
    assert "go on with after=10" in refusal.data["detail"]
    new = ids_after(api, 10)
    assert new == list(range(new[0], new[0] + 20))
    assert (ids_after(api, 9), ids_after(api, new[-1]), new[-1] < 2**31) == ([10, *new], [], True)


def test_the_same_backup_restored_again_gives_out_no_number_of_the_first_try(cell, api, clock):
    order = make_order(cell, "A")
    skip_lost_numbers()
    announce(cell, order, "released", "started")
    held = ids_after(api, 0)[-1]
    go_back_to(cell, 0)
    cell.lost_events.all().delete()
    clock.shift(60)
    skip_lost_numbers()
    announce(cell, order, *["finished"] * 5)
    assert (ids_after(api, held), len(ids_after(api, 0))) == ("events_lost", 5)


def test_a_database_put_back_by_other_means_keeps_refusing_once_its_numbers_have_caught_up(cell, api):
    order = make_order(cell, "A")
    announce(cell, order, "released")
    assert ids_after(api, 3) == "events_lost"
    announce(cell, order, "started", "load_done", "finished")
    assert (ids_after(api, 3), ids_after(api, 1)) == ("events_lost", [2, 4, 5])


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
