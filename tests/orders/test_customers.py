"""An order's customer, to search and filter by."""

from tests.release.morning import API, SCREEN, X2, order_of

ORDERS = f"{SCREEN}orders/"


def test_a_customer_is_entered_and_changed_on_the_pages_and_through_the_api(cell, api, signed_in):
    order, planner = order_of(cell, "1", 1), signed_in("planner")
    rush = {"item": "I-1", "quantity": 1, "due": X2.isoformat(), "priority": 5}
    planner.post(f"{ORDERS}rush/", rush | {"customer": "Brandt"})
    api.post(f"{API}orders/", rush | {"customer": "Corvo"})
    planner.post(f"{ORDERS}{order.pk}/", {"customer": "<b>Dekker</b>"})
    assert list(cell.orders.values_list("customer", flat=True)) == ["<b>Dekker</b>", "Brandt", "Corvo"]
    for page in (SCREEN, ORDERS, f"{ORDERS}{order.pk}/"):
        assert "&lt;b&gt;Dekker" in planner.get(page).text
        assert "<b>Dekker" not in planner.get(page).text
    assert api.patch(f"{API}orders/1/", {"customer": ""}).json()["customer"] == ""
    assert cell.actions.first().text == "Removed the customer"
    assert "customer" in api.patch(f"{API}orders/1/", {"customer": "x" * 201}).text


def test_search_takes_part_of_the_name_and_the_filter_all_of_it(cell, api, signed_in):
    for number, customer in (("W-one", "Corvo"), ("W-two", "Corvo Marine"), ("W-none", "")):
        order_of(cell, number, 1, customer=customer)
    viewer = signed_in("viewer")
    for query, numbers in (("search=corv", ["W-one", "W-two"]), ("customer=corvo", ["W-one"]), ("customer=X", [])):
        for resource in ("orders", "daily-list"):
            assert sorted(one["order"] for one in api.get(f"{API}{resource}/?{query}").json()["results"]) == numbers
        for page in (SCREEN, ORDERS):
            lines = viewer.get(f"{page}?{query}&csv=1").text.splitlines()[1:]
            assert sorted(line.split(",")[0] for line in lines) == numbers


def test_a_shop_without_customers_sees_none_on_its_lists(cell, signed_in):
    order, planner = order_of(cell, "1", 1), signed_in("planner")
    lists = [f"{page}{query}" for page in (SCREEN, ORDERS) for query in ("", "?csv=1")]
    assert not [page for page in lists if "customer" in planner.get(page).text.lower().replace("[name=customer]", "")]
    order.customer = "=1+1"
    order.save()
    assert all(planner.get(page).text.rstrip().endswith(",'=1+1") for page in lists[1::2])
