import multiprocessing
import os
import re
import signal
from concurrent.futures import ThreadPoolExecutor
from datetime import timedelta
from pathlib import Path
from threading import Event
from zlib import decompress, error

import pytest
from django.db import connection
from django.test import Client
from rest_framework.test import APIClient

from planning.access.tokens import issue_token
from planning.changes.locks import key_lock
from planning.models import ApiToken, Submission
from planning.orders import pages as order_pages
from planning.web.submitting.once import KEPT
from shopfloor.tasks import tidy
from tests.access.together import together
from tests.forms.paper import opened, said
from tests.instructions.files import upload
from tests.release.morning import API, SCREEN, X2
from tests.shop import make_order, make_released

RUSH = {"item": "I-A", "quantity": 1, "due": "2027-01-13"}
ORDERS = b"order,item,quantity,due\n7,I-A,2,2027-01-29\n"


@pytest.fixture
def rush(cell, signed_in):
    make_order(cell, "A")
    form = opened(signed_in("planner"), f"{SCREEN}orders/rush/", "Add")
    form.values["item"] = "I-A"
    return form


def rush_orders(cell):
    return cell.orders.filter(entered_by_hand=True).count()


def keyed(api, path, body, key="k", **options):
    return api.post(API + path, body, headers={"Idempotency-Key": key}, **options)


def test_a_second_click_gets_the_first_ones_outcome_and_a_fresh_page_makes_another(cell, rush):
    first = rush.send()
    assert said(rush.send()) == said(first)  # Not twice, where the first one's cookie has arrived.
    del rush.client.cookies["messages"]
    second = rush.send()
    assert (second["Location"], said(second), rush_orders(cell)) == (first["Location"], said(first), 1)
    opened(rush.client, rush.page, "Add").send(item="I-A")
    rush.send(quantity="2")
    assert rush_orders(cell) == 3


def test_a_page_that_is_sent_again_much_later_does_not_claim_to_have_done_it_again(cell, signed_in, api, clock):
    form = opened(signed_in("planner"), f"{SCREEN}orders/{make_released(cell, 'A').pk}/", "Put on hold")
    form.send("Put on hold", follow=True)
    api.patch(f"{API}orders/A/", {"held": False})
    clock.shift(timedelta(minutes=5))
    [told] = said(form.send("Put on hold"))
    assert ("had been sent before" in told, cell.orders.get().held) == (True, False)


def test_a_second_withdraw_is_no_error(cell, signed_in):
    form = opened(signed_in("planner"), f"{SCREEN}orders/{make_released(cell, 'A').pk}/", "Withdraw")
    assert [said(form.send("Withdraw")) for _ in range(2)] == [["A: Withdrew it from the cell."]] * 2


def test_a_reloaded_token_page_shows_the_same_key_which_is_stored_nowhere(cell, signed_in):
    form = opened(signed_in("admin"), "/cells/C1/setup/tokens/", "Make")
    [key] = {re.search('class="key">(\\w+)', form.send(name="Nightly").text)[1] for _ in range(2)}
    kept = bytes(Submission.objects.get().reply)
    assert (ApiToken.objects.count(), key.encode() in kept) == (1, False)
    for start in range(32):
        with pytest.raises(error):
            decompress(kept[start:])


def test_a_refused_form_can_be_sent_again(cell, rush):
    cell.items.update(code="other")
    assert rush.send().status_code == 422
    cell.items.update(code="I-A")
    assert (rush.send().status_code, rush_orders(cell)) == (302, 1)


@pytest.mark.parametrize("failing", ["enter_rush_order", "tick_new_order"])
def test_after_a_crash_before_or_after_the_write_a_retry_leaves_one_order(cell, rush, monkeypatch, failing):
    with monkeypatch.context() as patch:
        patch.setattr(order_pages, failing, lambda *arguments, **values: 1 / 0)
        with pytest.raises(ZeroDivisionError):
            rush.send()
    assert (rush.send().status_code, rush_orders(cell)) == (302, 1)


@pytest.mark.django_db(transaction=True)
def test_requests_that_arrive_at_once_count_once(cell, rush, api):
    replies = []

    def click():
        client = Client()
        client.cookies.load({"sessionid": rush.client.cookies["sessionid"].value})
        replies.append(said(client.post(rush.page, rush.values)))

    def call():
        replies.append(keyed(APIClient(**api.defaults), "orders/", RUSH).json())

    for action in (click, call):
        replies.clear()
        together(action, action, action)
        assert replies[0]
        assert replies == [replies[0]] * 3
    assert rush_orders(cell) == 2


@pytest.mark.long
@pytest.mark.django_db(transaction=True)
def test_processes_take_turns_at_a_key_and_one_that_is_killed_lets_go(cell, rush, monkeypatch):
    forks = multiprocessing.get_context("fork")
    begun, start = forks.Event(), forks.Barrier(4)

    def hang():
        monkeypatch.setattr(order_pages, "enter_rush_order", lambda *arguments, **values: begun.set() or signal.pause())
        rush.send()

    def click():
        start.wait(30)
        assert said(rush.send())[0].startswith("Order RUSH-1 is ticked")

    connection.close()
    stuck, others = forks.Process(target=hang), [forks.Process(target=click) for _ in range(3)]
    try:
        stuck.start()
        assert begun.wait(30)
        for process in others:
            process.start()
        start.wait(30)
    finally:
        stuck.kill()
    for process in (stuck, *others):
        process.join(60)
    assert ([process.exitcode for process in others], rush_orders(cell)) == ([0, 0, 0], 1)


@pytest.mark.django_db(transaction=True)
def test_a_request_under_way_holds_up_no_other(cell, rush, api, monkeypatch):
    begun, go_on, real = Event(), Event(), order_pages.enter_rush_order

    def slowly(*arguments, **values):
        begun.set()
        assert go_on.wait(30)
        return real(*arguments, **values)

    monkeypatch.setattr(order_pages, "enter_rush_order", slowly)
    with ThreadPoolExecutor() as pool:
        slow = pool.submit(together, rush.send)
        assert begun.wait(30)
        assert keyed(api, "orders/", RUSH).status_code == 201
        go_on.set()
        assert slow.result() == ["done"]


def test_a_key_repeats_the_reply_and_serves_no_other_request(cell, rush, api, users):
    first, again = keyed(api, "orders/", RUSH), keyed(api, "orders/", dict(reversed(RUSH.items())))
    assert (again.status_code, again.json(), rush_orders(cell)) == (201, first.json(), 1)
    assert keyed(api, "orders/", RUSH | {"quantity": 2}).json()["code"] == "key_reused"
    assert keyed(api, "release/", {"orders": ["A"]}).json()["code"] == "key_reused"
    assert keyed(api, "orders/", RUSH, "k" * 201).json()["code"] == "invalid"
    other = APIClient(HTTP_AUTHORIZATION=f"Token {issue_token(users['planner'], 'Own')}")
    assert keyed(other, "orders/", RUSH).status_code == 201
    assert rush_orders(cell) == 2


def test_a_refused_call_uses_up_no_key_and_a_booking_does(cell, rush, api):
    assert keyed(api, "orders/", RUSH | {"item": "none"}).json()["code"] == "unknown_item"
    assert keyed(api, "orders/", RUSH).status_code == 201
    assert [keyed(api, "bookings/put-tool/", {"tool": "T3"}, "b").status_code for _ in range(2)] == [201, 200]
    assert keyed(api, "orders/", RUSH, "b").json()["code"] == "key_reused"


@pytest.mark.parametrize("as_form", [True, False])
def test_a_file_counts_once_by_its_content(cell, rush, api, as_form):
    def send(content):
        if as_form:
            return keyed(api, "imports/orders/?partial=1", {"file": upload(content, "orders.csv")}, format="multipart")
        return keyed(api, "imports/orders/?partial=1", content + b"\n" * 3_000_000, content_type="text/csv")

    assert send(ORDERS).json() == send(ORDERS).json()
    assert (cell.imports.count(), cell.orders.get(number="7").quantity) == (1, 2)
    assert send(ORDERS.replace(b",2,", b",3,")).json()["code"] == "key_reused"


def test_the_clean_up_forgets_old_keys_only(cell, rush, api, clock):
    keyed(api, "orders/", RUSH, "old")
    clock.shift(KEPT + timedelta(hours=1))
    keyed(api, "orders/", RUSH | {"due": X2 + KEPT}, "new")
    tidy()
    assert [row.made_at.day for row in Submission.objects.all()] == [18]


def test_the_clean_up_removes_lock_files_that_are_out_of_use(db):
    if connection.vendor != "sqlite":
        pytest.skip("PostgreSQL needs no lock files")
    folder = Path(f"{connection.settings_dict['NAME']}-keys")
    with key_lock("old"):
        os.utime(folder / "old", (0, 0))
    with key_lock("new"):
        tidy()
    assert [(folder / name).exists() for name in ("old", "new")] == [False, True]
