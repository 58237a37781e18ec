"""From signing in to the tool room's list, in a cell of plant size."""

from datetime import date

import pytest
from playwright.sync_api import expect

from planning.models import Cell, ErpListing
from shopfloor.demo.plant_cell import create_plant_cell
from shopfloor.forecast.renewing import renew
from tests.conftest import staffed
from tests.shop import ZONE, at


@pytest.fixture
def plant(transactional_db, users, clock):
    cell = create_plant_cell(ZONE, at("2027-01-11 08:00"))
    Cell.objects.update(search_seconds=0.3)
    cell.outlook_weeks.create(monday=date(2027, 1, 18), hours=140)
    return staffed(cell, users)


@pytest.fixture
def look(shot):
    """A screenshot on a large screen and on a laptop's."""

    def at_both_sizes(page, name):
        page.wait_for_load_state()  # A click returns as soon as the next page begins to arrive.
        for width, height in ((1920, 1080), (1366, 768)):
            page.set_viewport_size({"width": width, "height": height})
            assert page.evaluate("document.documentElement.scrollWidth") <= width, f"{name} scrolls sideways"
            shot(page, f"morning-{name}-{width}")

    return at_both_sizes


def button(page, name):
    return page.get_by_role("button", name=name)


def link(page, name):
    return page.get_by_role("link", name=name, exact=True)


def adjust_the_proposal(page, plant):
    """Swap a proposed order for one whose material has just come in, and return that one."""
    gauge = page.locator("#workload b")
    proposed = gauge.inner_text()
    page.get_by_role("checkbox", checked=True).first.click()
    expect(gauge).not_to_have_text(proposed)
    own = gauge.inner_text()

    waiting = plant.orders.filter(erp_ready=False, program_ready=True).order_by("quantity").first()
    page.get_by_label("Search the list").fill(waiting.number)
    expect(page.locator("#daily-list tbody tr")).to_have_count(1)
    button(page, f"Change {waiting.number}").click()
    button(page, "Material has arrived").click()
    expect(page.get_by_text("Marked the material as arrived")).to_be_visible()
    expect(gauge).to_have_text(own)
    page.get_by_label(f"Release {waiting.number}").check()
    expect(gauge).not_to_have_text(own)
    with page.expect_response("**/ticks/**"):
        page.get_by_label(f"Cell due day of {waiting.number}").select_option(label="X+1, Tue 12 Jan")
    link(page, "Today").click()
    return waiting


def squeeze_in_a_rush_order(page, look):
    link(page, "+ Rush order").click()
    page.get_by_label("Item").fill("001100")
    page.get_by_label("Quantity").fill("9")
    button(page, "Add and preview").click()
    expect(page.locator("#preview")).to_contain_text("Made late by this")
    expect(page.locator("#workload")).to_contain_text("h over")
    look(page, "rush")
    page.once("dialog", lambda question: question.accept())
    button(page, "Release with these due days, past the limit").click()
    expect(page.get_by_text("Moved the due day of")).to_be_visible()


@pytest.mark.long
def test_the_planner_releases_squeezes_in_a_rush_order_and_finds_capacity(plant, open_as, look):
    renew(plant)
    page = open_as("planner")
    page.goto("/cells/FMC/release/")
    expect(page.locator("#preview")).to_contain_text("Tools to prepare")
    assert page.get_by_role("checkbox", checked=True).count() == page.locator(".picks select").count() > 0
    expect(page.locator("#daily-list")).to_contain_text("Can wait")
    look(page, "proposal")

    arrived = adjust_the_proposal(page, plant)
    page.locator("#decision > .commit button").click()
    expect(page.locator("#notices")).to_contain_text("Released")
    arrived.refresh_from_db()
    assert arrived.cell_due == date(2027, 1, 12)

    squeeze_in_a_rush_order(page, look)
    expect(page.locator("#plan-status")).to_have_text("")
    assert "RUSH-1" in {load.key.order for load in plant.plan_runs.filter(status="done").first().plan.loads}
    look(page, "released")
    page.locator("#daily-list").get_by_role("link", name="RUSH-1").click()
    expect(page.get_by_role("row", name="Entered a rush order")).to_contain_text("planner")
    look(page, "order")

    link(page, "Capacity").click()
    renew(plant)
    expect(page.locator("#remedy a").first).to_be_visible()  # An order that shifts would save, or would not.
    look(page, "five-days")
    page.get_by_text("Add a shift of your own").click()
    for name, value in {"start": "2027-01-16T06:00", "end": "2027-01-16T12:00"}.items():
        page.locator(f"#own-shift [name={name}]").fill(value)
    button(page, "Add shift").click()
    expect(page.get_by_text("Added the extra shift")).to_be_visible()
    link(page, "Eight weeks").click()
    button(page, "Subcontract").first.click()
    expect(button(page, "Bring back")).to_be_visible()
    look(page, "eight-weeks")

    link(page, "Can we take it?").click()
    for label, value in {"Item": "001100", "Quantity": "2", "Wanted by": "2027-03-01"}.items():
        page.get_by_label(label).fill(value)
    button(page, "Ask").click()
    button(page, "Enter for").first.click()
    expect(page.locator("#notices")).to_contain_text("Entered order RUSH-2")

    link(page, "Tool room").click()
    expect(page.get_by_role("cell", name="Assemble and preset").first).to_be_visible()
    expect(page.locator("#plan-status")).to_have_text("")
    look(page, "tool-room")


@pytest.mark.long
def test_the_planner_releases_part_of_a_lot_follows_a_split_and_takes_a_new_routing(plant, open_as, look):
    order = plant.orders.filter(status="open", erp_ready=True, program_ready=True).order_by("-quantity").first()
    page = open_as("planner")
    page.goto(f"/cells/FMC/release/?search={order.number}")
    expect(page.locator("#preview")).to_contain_text("Tools to prepare")
    expect(page.locator("#daily-list tbody tr")).to_have_count(1)
    button(page, "Untick all").click()
    page.get_by_label(f"Release {order.number}").check()
    page.get_by_label(f"Parts of {order.number} to release").fill("2")
    button(page, "Release 1 order").press("Enter")  # Too soon: it still stands for the whole lot.
    expect(page.locator(".picks")).to_contain_text(f"2 of {order.quantity} parts")
    assert not order.loads.exists()
    button(page, "Release 1 order").click()
    expect(page.locator("#daily-list tbody tr")).to_have_count(2)

    ErpListing.objects.create(order=order, item=order.item.code, quantity=3, received=0)
    plant.orders.filter(pk=order.pk).update(flag="The ERP now asks for 3")
    order.item.operations.filter(position=1).update(program="O9999")
    page.reload()
    look(page, "split")
    button(page, "Make 3 in all").first.click()
    expect(page.locator("#daily-list")).to_contain_text("1 of 3")
    button(page, f"Change {order.number}").first.click()
    expect(button(page, "Take the new routing")).to_be_visible()
    look(page, "new-routing")
    button(page, "Take the new routing").click()
    expect(page.locator("#notices")).to_contain_text("program of operation 10")
    expect(page.locator("#plan-status")).to_have_text("")
    assert order.loads.first().operation.program == "O9999"
