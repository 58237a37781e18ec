"""A planner who clicks before the screen has caught up."""

import pytest
from django.urls import reverse
from playwright.sync_api import expect

from tests.release.morning import SCREEN, order_of
from tests.shop import at

pytestmark = pytest.mark.django_db(transaction=True)


def test_ticks_and_counts_are_never_other_than_they_look(cell, open_as, clock, shot):
    type(cell).objects.update(release_method="rule")
    lot, other = order_of(cell, "A", 8), order_of(cell, "B", 2)
    page = open_as("planner")
    page.goto(SCREEN)
    tick, picks = page.get_by_role("checkbox", name="Release B"), page.locator(".picks select")
    for count in (1, 2, 1):
        tick.click()
        expect(picks).to_have_count(count)

    cell.orders.filter(pk=other.pk).update(held=True)
    tick.click()
    expect(page.locator("#notices")).to_contain_text("Order B is not ready")
    expect(tick).not_to_be_checked()

    page.get_by_label("Parts of A").fill("3")
    page.locator("#decision > .commit button").dblclick()
    expect(page.locator("#notices")).to_have_text("Released 1 order, 3.0 h.")
    lot.refresh_from_db()
    assert lot.released_quantity == 3

    clock.move_to(at("2027-01-12 07:00"))
    page.get_by_role("checkbox", name="Release A").click()
    expect(page.locator("#notices")).to_contain_text("This is the list for Tue 12 Jan")
    shot(page, "release-overnight")

    page.goto(reverse("order", args=["C1", lot.pk]))
    page.get_by_label("Note").fill("Ring the customer")
    asked = []
    page.once("dialog", lambda dialog: (asked.append(dialog.message), dialog.dismiss()))
    page.get_by_role("button", name="Put on hold").click()
    page.get_by_role("button", name="Save").click()
    expect(page.locator("#notices")).to_contain_text("Ring the customer")
    assert asked == ["What you typed under “Note” is not saved, and would be lost. Go on?"]

    page.get_by_label("Priority").fill("2")
    page.get_by_role("button", name="Save").click()
    expect(page.locator("#notices")).to_contain_text("riority")
    cell.orders.filter(pk=lot.pk).update(priority=7)
    page.go_back()
    expect(page.get_by_label("Priority")).to_have_value("7")

    page.goto(reverse("rush-order", args=["C1"]))
    page.get_by_label("Item").fill(lot.item.code)
    page.get_by_role("button", name="Add and preview").click()
    expect(page.locator("#notices")).to_contain_text("RUSH-1")
    page.go_back()
    expect(page.get_by_label("Item")).to_have_value("")
