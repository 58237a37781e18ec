"""How fast the planner's pages answer with a long list of open orders.

    python -m benchmarks.release_page [--orders 2000] [--repeats 20]

Requests pass through all middleware, without a network. It runs on a SQLite database of its own, or on the empty
database that FMCCELL_BENCHMARK_DATABASE_URL names.
"""

import argparse
import time
from collections.abc import Callable
from datetime import timedelta
from importlib import import_module
from itertools import cycle
from random import Random
from statistics import median

from django.conf import settings

from benchmarks.own_site import own_site
from fmccell.web import spare_the_collector

DUE_WITHIN_DAYS = 365


def fill_cell(code: str, count: int, own_items: bool) -> None:
    """The plant-size demo cell, topped up to that many open orders. At worst each is for an item of its own."""
    from django.utils import timezone

    from planning.models import Order
    from shopfloor.demo.furnish import add_item
    from shopfloor.demo.plant_cell import create_plant_cell
    from shopfloor.simulation import plant

    now, chance = timezone.now(), Random(0)
    cell = create_plant_cell("Europe/Amsterdam", now, code)
    items, routings = cycle(cell.items.all()), cycle(plant.draw_plant().routings)
    Order.objects.bulk_create(
        Order(
            cell=cell,
            number=f"B{number:06}",
            item=add_item(cell, f"B{number}", "", next(routings).operations) if own_items else next(items),
            quantity=plant.draw_quantity(chance),
            due=now.date() + timedelta(days=chance.randint(-5, DUE_WITHIN_DAYS)),
            erp_ready=chance.random() > 0.15,
        )
        for number in range(count - cell.orders.count())
    )


def timed(label: str, repeats: int, request: Callable[[], int]) -> None:
    assert request() in (200, 204), label
    wall, processor = [], []
    for _ in range(repeats):
        started, used = time.perf_counter(), time.process_time()
        request()
        wall.append(1000 * (time.perf_counter() - started))
        processor.append(1000 * (time.process_time() - used))
    print(f"  {label:<20}{median(wall):>9.0f}{max(wall):>9.0f}{median(processor):>9.0f}", flush=True)


def measure(code: str, repeats: int) -> None:
    from django.contrib.auth.models import User
    from django.test import Client

    from planning.models import Cell, KeptProposal, Order
    from shopfloor.forecast.renewing import renew

    renew(Cell.objects.get(code=code))
    client, pages = Client(), f"/cells/{code}"
    client.force_login(User.objects.create_superuser(code))
    order = Order.objects.filter(cell__code=code, status="open", erp_ready=True, program_ready=True)[0]
    htmx = {"HX-Request": "true", "HX-Target": "daily-list"}

    def proposal() -> int:
        KeptProposal.objects.all().delete()
        return client.get(f"{pages}/release/proposal/").status_code

    requests = {
        "Page, no proposal": lambda: client.get(f"{pages}/release/").status_code,
        "Proposal": proposal,
        "Release page": lambda: client.get(f"{pages}/release/").status_code,
        "Search": lambda: client.get(f"{pages}/release/?search=b001", headers=htmx).status_code,
        "Tick": lambda: client.post(f"{pages}/release/ticks/{order.pk}/", {"tick": "on"}, headers=htmx).status_code,
        "Five days": lambda: client.get(f"{pages}/capacity/").status_code,
        "Eight weeks": lambda: client.get(f"{pages}/capacity/weeks/").status_code,
    }
    for label, request in requests.items():
        timed(label, repeats, request)


def start_as_the_server_does() -> None:
    from shopfloor.engine import warm_up

    import_module(settings.ROOT_URLCONF)
    warm_up()
    spare_the_collector()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--orders", type=int, default=2000)
    parser.add_argument("--repeats", type=int, default=20)
    options = parser.parse_args()
    with own_site():
        start_as_the_server_does()
        print(f"{'Milliseconds':<22}{'Median':>9}{'Worst':>9}{'CPU':>9}")
        for code, items, own_items in (("PLANT", "the plant's items", False), ("WORST", "an item each", True)):
            print(f"{options.orders:,} open orders for {items}")
            fill_cell(code, options.orders, own_items)
            measure(code, options.repeats)


if __name__ == "__main__":
    main()
