"""What the tests of the planner's morning share."""

import re
from datetime import date

from django.utils import timezone

from planning.release.daily_list import DailyList
from tests.shop import MONDAY, make_order, make_released, operation

API = "/api/v1/cells/C1/"
SCREEN = "/cells/C1/release/"
X, X1, X2 = MONDAY, date(2027, 1, 12), date(2027, 1, 13)


def order_of(cell, number, hours, cell_due=None, **fields):
    """An order of one-hour loads; with a cell due day it is released."""
    if cell_due:
        return make_released(cell, number, hours, [operation()], cell_due, **fields)
    return make_order(cell, number, hours, [operation()], **fields)


def daily_list(cell):
    return DailyList(cell, timezone.now())


def in_cell(cell):
    return dict(cell.orders.filter(status="released").values_list("number", "cell_due"))


def offer_on(response):
    """The form data of the release button on a page or fragment."""
    return {"offer": re.search(r'name="offer" value="([^"]+)"', response.text)[1]}


def press(client, address, data=None):
    """Submit a form of the release screen, and return the page that follows."""
    return client.post(address, data or {}, HTTP_REFERER=SCREEN, follow=True)


def tick(client, order, **data):
    return client.post(f"{SCREEN}ticks/{order.pk}/", data, HTTP_HX_REQUEST="true")
