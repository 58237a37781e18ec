"""Reads a page's forms, and posts one as a browser would."""

from dataclasses import dataclass, field
from html.parser import HTMLParser
from urllib.parse import urljoin

from django.contrib.messages import get_messages


@dataclass
class Form:
    client: object
    page: str
    action: str
    values: dict = field(default_factory=dict)  # None for an empty tick box.
    kinds: dict = field(default_factory=dict)
    options: dict = field(default_factory=dict)
    buttons: list = field(default_factory=list)

    def send(self, button="", follow=False, **typed):
        assert typed.keys() <= self.kinds.keys(), f"The form has no {typed.keys() - self.kinds.keys()}"
        pressed = next(one for one in self.buttons if button in one["text"])
        values = self.values | typed | ({pressed["name"]: pressed.get("value", "")} if "name" in pressed else {})
        address = urljoin(self.page, pressed.get("formaction", self.action))
        values = {name: value for name, value in values.items() if value is not None}
        return self.client.post(address, values, follow=follow, headers={"Referer": self.page})


class Reader(HTMLParser):
    def __init__(self, client, address):
        super().__init__()
        self.client, self.address, self.forms = client, address, []
        self.form = self.inside = self.name = None

    def handle_starttag(self, tag, attributes):
        said = {name: value or "" for name, value in attributes}
        if tag == "form" and said.get("method") == "post":
            self.form = Form(self.client, self.address, said.get("action", ""))
            self.forms.append(self.form)
        if not self.form:
            return
        values = self.form.values
        if tag == "button" and said.get("type") != "button":
            self.inside = tag
            self.form.buttons.append(said | {"text": ""})
        elif tag == "option" and self.inside == "select":
            self.form.options.setdefault(self.name, []).append(said["value"])
            if self.name not in values or "selected" in said:
                values[self.name] = said["value"]
        elif tag in ("input", "select", "textarea") and "name" in said:
            self.name, self.inside = said["name"], tag
            kind = self.form.kinds[self.name] = said.get("type", tag)
            if kind in ("checkbox", "radio"):
                values[self.name] = said.get("value", "on") if "checked" in said else values.get(self.name)
            elif kind not in ("select", "file"):
                values[self.name] = said.get("value", "")

    def handle_data(self, text):
        if self.inside == "button":
            self.form.buttons[-1]["text"] += text
        elif self.inside == "textarea":
            self.form.values[self.name] += text.removeprefix("\n").replace("\n", "\r\n")

    def handle_endtag(self, tag):
        self.inside = None if tag == self.inside else self.inside
        self.form = None if tag == "form" else self.form


def forms_in(response):
    reader = Reader(response.client, response.wsgi_request.get_full_path())
    reader.feed(response.text)
    return [form for form in reader.forms if form.action != "/sign-out/"]


def form_in(response, button="Save"):
    return next(form for form in forms_in(response) if any(button in one["text"] for one in form.buttons))


def opened(client, address, button="Save"):
    return form_in(client.get(address), button)


def said(response):
    return [str(message) for message in get_messages(response.wsgi_request)]
