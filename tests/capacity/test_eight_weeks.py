from datetime import date

import pytest

from shopfloor.forecast.renewing import renew
from tests.release.morning import API, X, daily_list, order_of

PAGE = "/cells/C1/capacity/weeks/"


def column(api, name):
    return [week[name] for week in api.get(f"{API}capacity/").json()["weeks"]]


def test_each_week_sets_its_load_against_its_hours(cell, api):
    order_of(cell, "1", 5, X)
    order_of(cell, "2", 200, due=date(2027, 1, 24))
    order_of(cell, "ninth week", 7, due=date(2027, 3, 8))
    assert column(api, "needed_hours") == [5, 200, 0, 0, 0, 0, 0, 0]
    # Fixture A gives a night two loads, until the twelve of the small orders are cut and one set-up is left.
    assert column(api, "available_hours") == [88, 90, 87, *[85] * 5]
    first, second, *_, last = column(api, "short_hours")
    assert first == last == 0 < 27 <= second


def test_the_erps_figure_stands_beside_it_once_imported(cell, api, signed_in):
    assert "MAPICS's figure" not in signed_in("viewer").get(PAGE).text
    cell.outlook_weeks.create(monday=date(2027, 1, 18), hours=131.5)
    assert column(api, "erp_hours")[:3] == [None, 131.5, None]
    assert "131.5" in signed_in("viewer").get(PAGE).text


@pytest.mark.parametrize("status", ["subcontracted", "moved"])
def test_an_order_made_elsewhere_leaves_the_load_until_it_is_brought_back(cell, api, signed_in, status):
    order_of(cell, "1", 5, due=X)
    api.patch(f"{API}orders/1/", {"status": status})
    assert (sum(column(api, "needed_hours")), daily_list(cell).rows) == (0, [])
    assert "Bring back" in signed_in("planner").get(PAGE).text
    api.patch(f"{API}orders/1/", {"status": "open"})
    assert sum(column(api, "needed_hours")) == 5


def test_the_page_opens_on_the_week_that_is_shortest(cell, signed_in):
    order_of(cell, "small", 1, due=date(2027, 1, 20))
    order_of(cell, "large", 250, due=date(2027, 1, 21))
    short = renew(cell).forecast.hours_left("large", date(2027, 1, 21))
    page = signed_in("planner").get(PAGE)
    assert f"{short:.1f} h short in week 3" in page.text
    assert [row.number for row in page.context["page"]] == ["large", "small"]
