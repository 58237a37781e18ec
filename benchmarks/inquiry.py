"""How long "can we take it?" and capacity's search for extra shifts take on a full order book.

    python -m benchmarks.inquiry [--orders 200] [--repeats 3]

The book is the plant-size demo cell's, topped up with orders that are due evenly over the time that their work takes.
"""

import argparse
from datetime import timedelta
from functools import partial

from benchmarks.own_site import own_site
from benchmarks.release_page import fill_cell, start_as_the_server_does, timed

HOURS_A_WEEK = 90
QUESTIONS = ((5, 4), (5, 14), (40, 14), (40, 35), (200, 14), (200, 50), (100_000, 14))  # Parts, and days from now.


def fill_book(code: str, count: int) -> None:
    from django.utils import timezone

    from planning.models import Cell, Order
    from planning.release.daily_list import DailyList
    from shopfloor.forecast.renewing import renew

    fill_cell(code, count, own_items=False)
    cell, hours = Cell.objects.get(code=code), 0.0
    daily = DailyList(cell, timezone.now())
    for row in sorted(daily.rows, key=lambda row: (row.number.startswith("B"), row.due)):
        hours += row.hours
        if row.number.startswith("B"):
            row.order.due = daily.days[-1] + timedelta(weeks=hours / HOURS_A_WEEK)
    Order.objects.bulk_update([row.order for row in daily.rows], ["due"])
    print(
        f"{len(daily.by_number):,} open orders with {hours:,.0f} h, over {len(renew(cell).forecast.days)} working days"
    )


def measure(code: str, repeats: int) -> None:
    from django.contrib.auth.models import User
    from django.test import Client
    from django.utils import timezone

    from planning.models import Item

    client, item = Client(), Item.objects.filter(cell__code=code)[0].code
    client.force_login(User.objects.create_superuser(code))

    def status(page: str, **query: str | int) -> int:
        return client.get(f"/cells/{code}/capacity/{page}", query).status_code

    for quantity, days in QUESTIONS:
        due = str(timezone.localdate() + timedelta(days=days))
        ask = partial(status, "inquiry/answer/", item=item, quantity=quantity, due=due)
        timed(f"{quantity} in {days} days", repeats, ask)
    for label, page in {
        "Five days": "",
        "Extra shifts": "remedy/",
        "Eight weeks": "weeks/",
        "By order": "orders/",
    }.items():
        timed(label, repeats, partial(status, page))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--orders", type=int, default=200)
    parser.add_argument("--repeats", type=int, default=3)
    options = parser.parse_args()
    with own_site():
        start_as_the_server_does()
        fill_book("PLANT", options.orders)
        print(f"{'Milliseconds':<22}{'Median':>9}{'Worst':>9}{'CPU':>9}")
        measure("PLANT", options.repeats)


if __name__ == "__main__":
    main()
