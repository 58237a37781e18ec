"""What the tests of inquiries share."""

from bisect import bisect_left
from datetime import date

from django.utils import timezone

from shopfloor.forecast.renewing import renew
from shopfloor.office.inquiries.trying import Question, Trying
from tests.release.morning import API, order_of

FRIDAY, NEXT_WEDNESDAY = date(2027, 1, 15), date(2027, 1, 20)


def ask(api, quantity, due, item="NEW"):
    return api.post(f"{API}inquiries/", {"item": item, "quantity": quantity, "due": str(due)}).json()


def dates(cell):
    return {number: one.day for number, one in renew(cell).forecast.orders.items()}


def least_refused(cell, due):
    """The smallest quantity that just does not fit."""

    def is_refused(quantity):
        return not Trying(cell, Question("NEW", quantity, due), timezone.now()).offer(due).trial.fits

    return bisect_left(range(128), True, 1, key=is_refused)


def crowd(cell):
    """Orders of two days' work, each due on the first day that it can meet."""
    for place in range(7):
        order_of(cell, f"W{place}", 30, due=date(2027, 3, 1 + place), customer="Acme")
    for day in renew(cell).forecast.days:
        cell.orders.filter(number__in=day.hours, status="open").update(due=day.day)
    for number, day in dates(cell).items():
        cell.orders.filter(number=number, due__lt=day).update(due=day)
