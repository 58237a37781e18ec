"""The screens with plant-size data: by axe-core's rules, at a desk and on a phone."""

from datetime import date
from random import Random

import pytest
from axe_playwright_python.sync_playwright import Axe
from django.utils import timezone
from playwright.sync_api import expect

from benchmarks.tombstone_shop import create_tombstone_shop
from planning.imports.importing import Mode, offer
from planning.masterdata.shifts import add_extra_shift, add_holidays
from shopfloor.demo.history import add_history
from shopfloor.demo.plant_cell import create_plant_cell
from shopfloor.demo.tombstone_cell import create_tombstone_cell
from shopfloor.floor.floor import Floor
from shopfloor.forecast.renewing import renew
from shopfloor.runs.queue import request_plan
from tests.bookings.tombstone import on
from tests.browser.crew import Operator
from tests.conftest import staffed
from tests.shop import ZONE, at, plan_now

pytestmark = pytest.mark.django_db(transaction=True)

OFFICE = "release/ plan/ plan/matrix/ plan/timeline/ capacity/ tool-room/ results/ imports/ setup/ setup/shifts/"
TERMINAL = "terminal/ terminal/sequence/ terminal/night/ terminal/pallets/ terminal/magazine/ terminal/orders/"
WITH_FACES = "plan/ plan/matrix/ plan/timeline/ terminal/night/sheet/"
BEYOND_THE_USUAL = ("target-size", "label-content-name-mismatch")
AXE = {"resultTypes": ["violations"], "rules": {rule: {"enabled": True} for rule in BEYOND_THE_USUAL}}
SPILLS = """() => [document.documentElement, ...document.querySelectorAll(".card:not(.coming)")]
    .filter(box => box.scrollWidth > box.clientWidth + 1).map(box => box.innerText.slice(0, 40))"""


@pytest.mark.long
def test_no_screen_breaks_a_rule_of_axe_or_spills_sideways(users, clock, open_as, shot):
    clock.move_to(at("2027-01-11 14:00"))
    cell = staffed(create_plant_cell(ZONE, timezone.now()), users)
    tombstones = staffed(create_tombstone_cell(ZONE, timezone.now()), users)
    plan_now(tombstones, "stepwise")
    type(cell).objects.update(search_seconds=0.1)
    add_history(cell, timezone.now(), Random(0))
    add_holidays(cell, "planner", date(2027, 2, 1))
    add_extra_shift(cell, "planner", at("2027-01-16 08:00"), at("2027-01-16 12:00"))
    request_plan(cell, "First plan")
    page, axe, faults = open_as("planner"), Axe(), []
    Operator(page, cell, clock).wait_for_the_plan()
    renew(cell)

    asking = offer(cell, "planner", "jobs", b"Job,Item,TL,Run time\n1,A,S1,30", Mode.PREVIEW, source="upload")
    of_one_row = f"imports/{asking.pk}/", f"setup/items/{cell.items.first().pk}/instructions/"

    paths = [("FMC", path) for path in (*OFFICE.split(), *of_one_row, *TERMINAL.split())]
    question = f"item={cell.items.first().code}&quantity=40&due=2027-01-19"
    paths += [("FMC", path) for path in ("capacity/orders/", f"capacity/inquiry/?{question}")]
    paths += [("TOMB", path) for path in (*WITH_FACES.split(), f"release/orders/{tombstones.orders.first().pk}/")]

    for code, path in paths:
        page.set_viewport_size({"width": 1440, "height": 900})
        assert page.goto(f"/cells/{code}/{path}").ok
        if path == "release/":  # Its button is dimmed while the proposal arrives.
            expect(page.locator("#preview")).to_contain_text("Tools to prepare")
        if path.startswith("capacity/"):
            expect(page.locator("#answer progress, #remedy progress")).to_have_count(0)
        violations = axe.run(page, options=AXE).response["violations"]
        faults += [(code, path, one["id"], one["nodes"][0]["html"][:80]) for one in violations]
        for width, height in ((1440, 900), (1280, 800), (390, 700)):
            page.set_viewport_size({"width": width, "height": height})
            faults += [(code, path, width, text) for text in page.evaluate(SPILLS)]
            shot(page, f"{code}-{path.replace('/', '-')}{width}")
        if path == "terminal/":
            button = page.locator("#card-done").bounding_box()
            faults += [(path, "the big button is out of sight")] if button["y"] + button["height"] > 700 else []

    assert faults == []


DIALOGS = "scrap rework night fixture late tool faces/{0} scrap_on/{0} choice/{1}"
FITS = """() => document.querySelector("#task").getBoundingClientRect().bottom
    <= document.querySelector("#board").getBoundingClientRect().bottom"""


@pytest.mark.long
def test_no_screen_of_a_tombstone_shop_does_either(users, clock, open_as, shot):
    clock.move_to(at("2027-01-11 07:00"))
    cell = staffed(create_tombstone_shop(ZONE), users)
    type(cell).objects.update(search_seconds=0.1)
    cell.refresh_from_db()
    page, axe, faults = open_as("operator", 1280, 800), Axe(), []
    operator = Operator(page, cell, clock)

    def check(name):
        violations = axe.run(page, options=AXE).response["violations"]
        faults.extend((name, one["id"], one["nodes"][0]["html"][:80]) for one in violations)
        for width, height in ((390, 700), (1280, 800)):
            page.set_viewport_size({"width": width, "height": height})
            faults.extend((name, width, text) for text in page.evaluate(SPILLS))
        shot(page, f"tombstones-{name.replace('/', '-')}")

    def show(time, path=""):
        request_plan(cell, "Test")
        operator.look_at(at(time), path)

    clock.move_to(at("2027-01-11 15:50"))
    for face in Floor(cell).faces.values():
        if face.fixture.code.endswith("10"):
            load = cell.loads.filter(operation__fixture=face.fixture.code, state="waiting").first()
            on(load, "clamp", pallet=face.pallet, face=face.name)
    show("2027-01-11 15:50")
    check("start")
    faults += [] if page.evaluate(FITS) else ["the start does not fit"]
    for path in ("sequence/", "sequence/step-by-step/", "night/", "pallets/"):
        page.goto(f"/cells/HMC/terminal/{path}")
        check(path)
    for dialog in DIALOGS.format(1, cell.loads.filter(pallet=2).first().pk).split():
        page.evaluate("url => htmx.ajax('GET', url, '#dialog')", f"/cells/HMC/terminal/dialogs/{dialog}/")
        check(f"dialog-{dialog}")
    operator.look_at(at("2027-01-12 07:00"))
    check("morning")
    operator.tap("Something went differently")
    page.locator("#dialog summary").first.click()
    check("morning-dialog")
    page.locator("#dialog .outcomes li").filter(has_text="Pallet 3:").get_by_role("radio", name="Stopped").check()
    page.locator("#dialog li").evaluate_all("lines => lines.forEach(line => { line.scrollIntoView(); look(); })")
    operator.book("Confirm", "#dialog")
    show("2027-01-12 07:01")
    check("stopped")
    for face in page.locator(".decisions li").all():
        face.get_by_label("Made").check()
    operator.book("That is how they stand")
    show("2027-01-12 07:02", "?station=3")
    check("visit")
    faults += [] if page.evaluate(FITS) else ["the visit does not fit"]

    assert faults == []
