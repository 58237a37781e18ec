"""A terminal's requests, as its browser sends them."""

import json
import re
from html import unescape
from itertools import count

from django.utils import timezone
from selectolax.lexbor import LexborHTMLParser

from shopfloor.bookings.routine.scans import operation_code, order_code
from tests.shop import at

TERMINAL = "/cells/C1/terminal/"


class Terminal:
    def __init__(self, client):
        self.client, self.keys = client, count()

    def post(self, url, values, made=None, key=None, **headers):
        waited = {"Waited-Seconds": str((timezone.now() - moment(made)).total_seconds())} if made else {}
        headers = {"HX-Request": "true", "Idempotency-Key": key or f"key {next(self.keys)}", **waited, **headers}
        return self.client.post(url, values, headers=headers)

    def scan(self, order, made=None, **more):
        return self.post(f"{TERMINAL}scan/", {"code": operation_code(order.operations.first())}, made, **more)

    def scan_whole(self, order, made=None):
        return self.post(f"{TERMINAL}scan/", {"code": order_code(order)}, made)

    def say_yes(self, question, place=0):
        url, values = re.findall(r'hx-post="(.*?)" hx-vals="(.*?)"', question.text)[place]
        return self.post(url, json.loads(unescape(values)))


def words(node):
    return " ".join(node.text().split())


def screen(terminal, path=""):
    reply = terminal.client.get(f"{TERMINAL}{path}")
    assert reply.status_code == 200
    return LexborHTMLParser(reply.text)


def filled(form):
    """As a browser sends it."""
    values = {}
    for field in form.css("input[type=hidden], input[checked], select"):
        value = (field.css_first("option") or field).attributes["value"]
        values.setdefault(field.attributes["name"], []).append(value or "")
    return values


def tap(terminal, form=None, **changed):
    form = form or screen(terminal).css_first("#card")
    reply = terminal.post(form.attributes["hx-post"], filled(form) | changed)
    assert reply.status_code == 200, reply.text


def moment(time):
    return at(f"2027-01-11 {time}")


def steps(cell):
    rows = cell.bookings.filter(undone_at=None, kind__in=["clamp", "start_load", "end_load", "unclamp"])
    return [f"{one.kind} {one.part} {one.at.astimezone(cell.zone):%X}" for one in rows.order_by("at", "pk")]


def asks(reply, words):
    return reply.headers.get("HX-Retarget") == "#dialog" and words in reply.text


QUEUE = ("08:46:00", "08:46:12", "08:46:24")
