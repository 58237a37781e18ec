"""Walks every route and every form. A new one counts once and saves only its changes, or is named here, or fails."""

import re
from datetime import date
from html import unescape
from urllib.parse import urljoin, urlsplit

import pytest
from django.apps import apps
from django.conf import settings
from django.contrib.auth.models import User
from django.db import transaction
from django.test import Client
from django.urls import resolve
from drf_spectacular.generators import SchemaGenerator
from rest_framework.test import APIClient

from planning.access.tokens import issue_token
from planning.imports.importing import Mode, offer
from planning.masterdata.refitting import FaceChange, add_pallet
from planning.masterdata.shifts import add_extra_shift, add_holidays
from shopfloor.bookings.api import Book
from tests.access.routes import all_routes
from tests.forms.paper import forms_in, opened
from tests.instructions.files import upload
from tests.shop import add_machine, at, make_order, make_released, plan_now

# These store their key with the booking, or change who is signed in.
COUNT_IN_ANOTHER_WAY = {"terminal-book", "terminal-morning", "terminal-scan", "sign-in", "sign-out", "first-start"}
# The pages whose fields add something or answer a question, and show nothing stored.
EDIT_NOTHING = {
    *("new-cell", "machine-new", "shift-new", "tool-new", "fixture-new", "item-new", "item-copy", "rush-order"),
    *(
        "shifts",
        "capacity",
        "people",
        "tokens",
        "password",
        "imports",
        "plan-replan",
        "what-if",
        "tool-ready",
        "import-answers",
        "usual-week",
        "tool-twins",
        "pallet-new",
        "order-inspection",
    ),
}
CHANGE_THE_ADDRESS = {("pallet", "number")}
FOR_EMPTY_FIELDS = {
    **{"code": "N1", "name": "New", "item": "I-A", "username": "newcomer", "twin": "T7", "kept": "T8"},
    **{"start": "08:00", "end": "12:00", "copy-targets": "5", "holiday-day": "2027-03-01"},
    **{"extra-start": "2027-01-17T08:00", "extra-end": "2027-01-17T12:00", "address": "http://127.0.0.1:5000"},
    **{"new_1_fixture": "N2"},
    **{"old_password": "owner", "new_password1": "a new long phrase", "new_password2": "a new long phrase"},
}


@pytest.fixture
def owner(users):
    return User.objects.create_superuser("owner", password="owner")


def test_every_page_that_takes_a_post_counts_it_once(cell, owner):
    client, escaping = Client(), set()
    client.force_login(owner)
    for route in (route for route in all_routes() if not route.is_api):
        view = resolve(route.address()).func
        if not hasattr(view, "counts_once") and client.post(route.address()).status_code != 405:
            escaping.add(route.name.lstrip(":"))
    assert escaping == COUNT_IN_ANOTHER_WAY


def test_every_post_of_the_api_knows_a_used_key_and_says_so_in_the_schema(cell, owner):
    api = APIClient(headers={"Authorization": f"Token {issue_token(owner, 'Test')}", "Idempotency-Key": "used"})
    assert api.post("/api/v1/cells/", {"code": "C2", "name": "Two"}).status_code == 201
    assert api.post("/api/v1/cells/C1/tools/", {"code": "T9"}).status_code == 201
    views = {route.address(): resolve(route.address()).func.cls for route in all_routes() if route.is_api}
    posts = [address for address, view in views.items() if hasattr(view, "post") and not issubclass(view, Book)]
    assert {address: api.post(address, {}).json().get("code") for address in posts} == dict.fromkeys(
        posts, "key_reused"
    )
    calls = [
        methods["post"] for methods in SchemaGenerator().get_schema(public=True)["paths"].values() if "post" in methods
    ]
    assert all([one["name"] for one in call["parameters"]].count("Idempotency-Key") == 1 for call in calls)


def test_every_form_in_a_template_has_its_key():
    texts = {path.name: path.read_text("utf-8") for path in (settings.PROJECT_DIR / "templates").rglob("*.html")}
    forms = [(name, form) for name in texts for form in re.findall(r'(?s)<form[^>]*"post".*?</form>', texts[name])]
    assert len(forms) > 30
    assert [name for name, form in forms if "{% csrf_token %}" not in form] == []


@pytest.fixture
def site(cell, owner):
    """Each kind of form that links lead to from the front page, with the name of the route that it posts to."""
    make_released(cell, "A", 3, note="Old")
    make_order(cell, "B")
    add_machine(cell)
    add_pallet(cell, "planner", 9, [FaceChange(fixture="C"), FaceChange(fixture="D")])
    add_holidays(cell, "planner", date(2027, 2, 1))
    add_extra_shift(cell, "planner", at("2027-01-16 08:00"), at("2027-01-16 12:00"))
    cell.links.create(machine=1, address="http://127.0.0.1:5000")
    issue_token(owner, "Test", cell)
    offer(cell, "planner", "tools", b"tool,slots\nT9,1\n", Mode.PREVIEW, source="upload", partial=True)
    plan_now(cell)
    client, addresses, seen, found = Client(), ["/", "/cells/C1/setup/"], set(), {}
    client.force_login(owner)
    for address in addresses:
        name = resolve(urlsplit(address).path).view_name
        if name not in seen and (page := client.get(address)).get("Content-Type", "").startswith("text/html"):
            for form in forms_in(page):
                target = resolve(urlsplit(urljoin(address, form.action)).path).view_name
                found.setdefault((target, *form.kinds, *(one["text"] for one in form.buttons)), form)
            links = re.findall(r'<a [^>]*href="(/(?!api/)[^"#]*)', page.text)
            addresses += [urljoin(address, unescape(link)) for link in links]
        seen.add(name)
    return [(name, form) for (name, *_), form in found.items()]


def rows():
    models = (model for model in apps.get_models() if model._meta.app_label in ("planning", "shopfloor", "auth"))
    return {model: list(model.objects.order_by("pk").values_list()) for model in models}


def filled_in(form):
    empty = (name for name, kind in form.kinds.items() if not form.values.get(name) and kind != "hidden")
    typed = {name: FOR_EMPTY_FIELDS[name] for name in empty if name in FOR_EMPTY_FIELDS}
    if form.kinds.get("start") == "datetime-local":
        typed |= {name: FOR_EMPTY_FIELDS[f"extra-{name}"] for name in ("start", "end")}
    if "weekday" in form.kinds:
        typed["weekday"] = "6"
    if "file" in form.kinds:
        typed["file"] = upload(b"order,item,quantity,due\nB,I-B,2,2027-01-29\n", "orders.csv")
    return typed


@pytest.mark.long
def test_no_button_does_more_at_a_second_click(site, owner):
    counted = set()
    for name, form in site:
        for button in (button["text"] for button in form.buttons if button.get("name") != "try"):
            with transaction.atomic():
                form.client.force_login(owner)
                first, after_the_first = form.send(button, **filled_in(form)), rows()
                second = form.send(button, **filled_in(form))
                assert rows() == after_the_first, (name, button)
                assert (second.status_code, second.get("Location")) == (first.status_code, first.get("Location"))
                counted |= {name} if second.get("Idempotent-Replayed") else set()
                transaction.set_rollback(True)
            form.client.cookies.clear()
    assert counted == {name for name, _ in site}


def another(form, name):
    """A value that the field may well take."""
    value, kind = form.values.get(name), form.kinds[name]
    if kind == "number":
        return f"{float(value or 0) + 1:g}"
    others = (option for option in form.options.get(name, ()) if option != value)
    return {"checkbox": None if value else "on", "select": next(others, value)}.get(kind, f"{value}1")


def in_sight(form):
    return {name: form.values.get(name) for name, kind in form.kinds.items() if kind not in ("hidden", "file")}


@pytest.mark.long
def test_no_form_left_open_undoes_a_change_to_any_of_its_fields(site):
    def anew(form):
        return opened(form.client, form.page)

    editors = [(name, form) for name, form in site if in_sight(form) and name not in EDIT_NOTHING]
    assert {"order", "item", "cell-settings", "person", "link", "import-mapping"} <= {name for name, _ in editors}
    for name, left_open in editors:
        changed = []
        fields = (field for field in in_sight(left_open) if (name, field) not in CHANGE_THE_ADDRESS)
        for field in (field for field in fields if not field.endswith(("DELETE", "ORDER"))):
            with transaction.atomic():
                anew(left_open).send("Save", **{field: another(left_open, field)})
                if (theirs := in_sight(anew(left_open))) != in_sight(left_open):
                    assert left_open.send("Save").status_code == 302, (name, field)
                    assert in_sight(anew(left_open)) == theirs, (name, field)
                    changed.append(field)
                transaction.set_rollback(True)
        assert changed, name
