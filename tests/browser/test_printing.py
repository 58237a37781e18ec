import re

import pypdfium2
import pytest
from django.utils import timezone
from playwright.sync_api import expect

from planning.models import Cell
from shopfloor.demo.plant_cell import create_plant_cell
from shopfloor.demo.site import afternoon_zone
from shopfloor.runs.queue import request_plan
from tests.conftest import staffed
from tests.shop import make_released, operation

INTRODUCTIONS = "main :is(h1, h2, thead, .key:has(+ svg), .introduces)"
PAGES = ["tool-room/?shifts=all", "plan/", "plan/matrix/", "plan/matrix/?all=1", "plan/timeline/", "results/"]


def signs(text):
    return "".join(filter(str.isalnum, text))


def left_at_the_foot(page, millimetres):
    """The headings that end a sheet, when the page is printed that much further down."""
    page.locator("main").evaluate("(main, down) => main.style.paddingTop = down", f"{millimetres}mm")
    headings = {signs(text) for text in page.locator(INTRODUCTIONS).filter(visible=True).all_inner_texts()} - {""}
    with pypdfium2.PdfDocument(page.pdf(prefer_css_page_size=True)) as printed:
        sheets = [signs(sheet.get_textpage().get_text_range()) for sheet in printed]
    return [heading for heading in headings for sheet in sheets[:-1] if sheet.endswith(heading)]


def on_paper(page, cell, address, offsets):
    page.emulate_media(media="print")
    page.goto(f"/cells/{cell.code}/{address}")
    expect(
        page.locator("main").get_by_text(re.compile("By due date · Test|from the plan of|^Results")).first
    ).to_be_visible()
    return [(address, down, heading) for down in offsets for heading in left_at_the_foot(page, down)]


@pytest.mark.long
def test_no_heading_is_left_alone_at_the_foot_of_a_sheet(open_as, users, cell):
    now, page = timezone.now(), open_as("planner")
    plant = staffed(create_plant_cell(afternoon_zone(now), now), users)
    Cell.objects.filter(pk=cell.pk).update(clamp_minutes=1, unclamp_minutes=1)
    make_released(cell, "MANY", 60, [operation(minutes=5)])
    for each in (plant, cell):
        request_plan(each, "Test", "due-date")

    alone = [found for address in PAGES for found in on_paper(page, plant, address, range(0, 120, 8))]

    assert alone == []
    assert on_paper(page, cell, "plan/matrix/", [0]) == [], "A matrix that is longer than a sheet"
