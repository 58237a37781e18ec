"""The terminal's pages and scanner, used as a browser would, without one."""

import json
from itertools import count

from django.test import Client
from selectolax.lexbor import LexborHTMLParser

from tests.true_shop.things import require


def text(node):
    return " ".join(node.text().split()) if node else ""


def button(node, *labels):
    """The first that has one of these labels."""
    buttons = {text(one): one for one in reversed(node.css("button"))} if node else {}
    return next((buttons[label] for label in labels if label in buttons), None)


def around(node):
    while node and node.tag != "html":
        yield node
        node = node.parent


def values_of(form):
    fields = [(one, one.attributes) for one in form.css("input[name]")]
    sent = (own for _, own in fields if own.get("type") not in ("checkbox", "radio") or "checked" in own)
    lists = ((one, one.css_first("option[selected]") or one.css_first("option")) for one in form.css("select[name]"))
    chosen = [(one.attributes["name"], option.attributes["value"] or "") for one, option in lists if option]
    return [*((own["name"], own.get("value") or "") for own in sent), *chosen]


class Terminal:
    def __init__(self, shop, user):
        self.shop, self.client, self.keys = shop, Client(headers={"HX-Request": "true"}), count()
        self.root = f"/cells/{shop.cell.code}/terminal/"
        self.user = user
        self.client.force_login(user)

    def open(self, address=""):
        answer = self.client.get(address if address.startswith("/") else self.root + address)
        require(answer.status_code == 200, "refused", f"{address} answers {answer.status_code}")
        return LexborHTMLParser(answer.text).root

    def press(self, pressed, without=(), is_slip=False, **chosen):
        """With the lines `without` unticked, and other values `chosen` in its form. Gives the dialog that opens."""
        require(pressed, "no answer", "the screen has no button for what has happened")
        if address := pressed.attributes.get("hx-get"):
            return self.open(address)
        form = next((node for node in around(pressed) if node.tag == "form"), None)
        for node in reversed(list(around(pressed))):
            chosen = json.loads(node.attributes.get("hx-vals") or "{}") | chosen
        values = [(name, value) for name, value in (values_of(form) if form else ()) if name not in chosen]
        values = [(name, value) for name, value in values if name != "tasks" or value not in without]
        address = pressed.attributes.get("hx-post") or form.attributes["hx-post"]
        return self.send(f"presses {text(pressed)!r}", address, [*values, *chosen.items()], is_slip=is_slip)

    def scan(self, code, waited=0, is_slip=False):
        return self.send(f"scans {code}", f"{self.root}scan/", [("code", code)], waited, is_slip)

    def send(self, deed, address, values, waited=0, is_slip=False):
        """Only a slip may be refused."""
        data = {name: [value for other, value in values if other == name] for name, _ in values}
        headers = {"Idempotency-Key": f"tap {next(self.keys)} of {self.user}"} | (
            {"Waited-Seconds": str(waited)} if waited else {}
        )
        answer = self.client.post(address, data, headers=headers)
        page = LexborHTMLParser(answer.text).root
        last = self.shop.cell.bookings.filter(within=None, undone_at=None).values_list("text", flat=True).first()
        self.shop.clock.note(f"The operator {deed}: {text(page)[:200] or last}")
        require(answer.status_code in (200, 409 * is_slip), "refused", f"the operator {deed}: {text(page)[:300]}")
        self.shop.server.plan()
        return page if answer.headers.get("HX-Retarget") == "#dialog" else None

    def undo(self):
        self.press(self.open().css_first("#undo"))

    def dialog(self, name, machine):
        return self.open(f"dialogs/{name}/" + (f"?machine={machine.code}" if len(self.shop.machines) > 1 else ""))
