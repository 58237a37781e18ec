import re

from django.utils import timezone
from playwright.sync_api import expect

from shopfloor.demo.plant_cell import create_plant_cell
from shopfloor.demo.site import afternoon_zone
from tests.conftest import staffed


def test_a_planner_releases_orders_and_reads_matrix_and_timeline(open_as, users, shot):
    cell = staffed(create_plant_cell(afternoon_zone(timezone.now()), timezone.now()), users)
    cell.search_seconds = 1
    cell.save()
    released_before = cell.orders.filter(status="released").count()
    page = open_as("planner")

    page.goto("/cells/FMC/release/")
    page.get_by_role("button", name=re.compile(r"Release \d+ order")).click()
    page.get_by_role("link", name="Plan", exact=True).click()
    expect(page.get_by_role("heading", name="Beside the other methods")).to_be_visible()
    run = cell.plan_runs.get(status="done")
    assert len(run.problem.orders) == cell.orders.filter(status="released").count() > released_before
    shot(page, "plan")

    first = run.plan.loads[0].key
    page.get_by_role("link", name="Tool matrix").click()
    expect(page.get_by_role("region", name="Tool matrix").locator("tbody th").first).to_have_text(first.name)
    shot(page, "matrix")

    page.get_by_role("link", name="Operator timeline").click()
    expect(page.get_by_role("rowheader").filter(has_text=f"Cuts {first.name}")).to_be_visible()
    expect(page.get_by_role("listitem").filter(has_text="Clamp").first).to_contain_text("on ")
    shot(page, "timeline")

    page.get_by_label("Planning method").select_option("due-date")
    page.get_by_role("button", name="Plan again").click()
    expect(page.get_by_text("By due date · Asked for by planner")).to_be_visible()
