import pytest
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect

from planning.masterdata.tombstones import carried_in
from tests.browser.test_every_screen import AXE, SPILLS
from tests.imports.files import field_sample, imported, lines
from tests.shop import make_released, operation

pytestmark = pytest.mark.django_db(transaction=True)


@pytest.fixture
def worker():
    """These pages wait for no plan."""


@pytest.mark.long
def test_a_planner_changes_a_face_on_pages_that_fit_any_screen(cell, open_as, shot):
    imported(cell, "fixtures", field_sample("tombstones/fixtures.csv"))
    odd = "Six,13 13 13 13 13 13", "A long name for a fixture of the shop,14 15:front 15:left 15:back"
    imported(cell, "fixtures", lines("fixture,pallets", *odd))
    for number, face, state in (("W1", "A", "machined"), ("W2", "B", "clamped")):
        order = make_released(cell, number, 4, [operation(fixture=carried_in(cell)[1][face], parts_per_load=4)])
        order.loads.update(state=state, pallet=1, face=face)
    cell.fixtures.filter(code="COVER-20").update(out_of_service=1, pallets_out=[1], faces_out=["D"])
    page, faults = open_as("planner"), []
    for path in (f"fixtures/{cell.fixtures.last().pk}/", "pallets/", "pallets/new/", "pallets/1/"):
        page.goto(f"/cells/C1/setup/{path}")
        faults += [(path, one["id"]) for one in Axe().run(page, options=AXE).response["violations"]]
        for width, height in ((390, 700), (1440, 900)):
            page.set_viewport_size({"width": width, "height": height})
            faults += [(path, width, text) for text in page.evaluate(SPILLS)]
            shot(page, f"{path.replace('/', '-')}{width}")
    page.get_by_label("Fixture on face C").fill("CAP-10")
    page.keyboard.press("Enter")
    expect(page.get_by_text("Saved pallet 1.")).to_be_visible()
    page.locator(".pallets .card").last.scroll_into_view_if_needed()
    shot(page, "pallets-of-other-shapes")
    assert (faults, carried_in(cell)[1]["C"]) == ([], "CAP-10")
