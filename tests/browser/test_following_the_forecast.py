"""A page that is open gets its dates by itself."""

from datetime import date

from playwright.sync_api import expect

from shopfloor.forecast.renewing import renew
from tests.release.morning import SCREEN, order_of


def test_the_list_keeps_its_customer_and_an_orders_page_what_was_typed(transactional_db, cell, open_as, shot):
    late = order_of(cell, "W1", 200, due=date(2027, 1, 15), customer="Corvo Marine")
    order_of(cell, "W2", 1, held=True, customer="Brandt")
    cell.release_method = "rule"
    cell.save()
    listing = open_as("planner", 1280, 800)
    listing.goto(SCREEN)
    listing.get_by_label("Customer").select_option("Corvo Marine")
    expect(listing.locator("#daily-list .expected")).to_have_text(["Being worked out"])
    own = listing.context.new_page()
    own.goto(f"{SCREEN}orders/{late.pk}/")
    own.get_by_label("Note").fill("Call first")

    day = renew(cell).forecast.orders["W1"].day
    expect(listing.locator("#daily-list .expected")).to_contain_text([f"{day.day} {day:%b}"])
    expect(listing.locator("#daily-list tbody tr")).to_have_count(1)
    assert "customer=Corvo" in listing.url
    expect(own.locator("#order-figures")).to_contain_text("after the ERP's date")
    expect(own.get_by_label("Note")).to_have_value("Call first")
    shot(own, "order-expected-late")
