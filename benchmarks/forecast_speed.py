"""How long a worker takes over a live cell's forecast, and whether a booking would have to wait for it.

    python -m benchmarks.forecast_speed [--orders 200 2000]

A whole renewal gives dates with the pace at hand, measures the pace in a process of its own, and gives them again.
Meanwhile a thread keeps taking the cell's lock, as bookings do. It runs on a SQLite database of its own, or on the
empty database that FMCCELL_BENCHMARK_DATABASE_URL names.
"""

import argparse
import os
import time
from calendar import SATURDAY
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from datetime import timedelta
from random import Random
from threading import Event, Thread
from typing import TYPE_CHECKING, Any
from unittest.mock import patch
from zoneinfo import ZoneInfo

from benchmarks.own_site import own_site
from benchmarks.release_page import start_as_the_server_does

if TYPE_CHECKING:
    from planning.models import Cell

ZONE = ZoneInfo("Europe/Amsterdam")
ORDERS_A_WEEK = 25
LARGEST_LOT = 2  # Of the further orders. So many of them then fill a week of the one machine.
BOOKING_SECONDS = 0.02


def cell_with_book(code: str, orders: int = 200) -> "Cell":
    """The plant-size demo cell with a plan in force, and so many open orders: 200 fall due over eight weeks."""
    from django.utils import timezone

    from planning.calendar import WorkCalendar
    from planning.models import Order
    from shopfloor.demo.plant_cell import WORKING_DAYS, create_plant_cell
    from shopfloor.runs.queue import request_plan
    from shopfloor.runs.running import carry_out
    from shopfloor.simulation.plant import draw_quantity

    now, chance = timezone.now(), Random(0)
    while now.astimezone(ZONE).weekday() >= SATURDAY:  # A demo that begins at the weekend works all seven days.
        now += timedelta(days=1)
    cell = create_plant_cell(ZONE.key, now, code)
    calendar, items = WorkCalendar.of(cell), list(cell.items.order_by("pk"))
    per_week = len(calendar.working_weekdays)
    days = calendar.working_days(now, max(WORKING_DAYS + 1, orders * per_week // ORDERS_A_WEEK))[WORKING_DAYS:]
    Order.objects.bulk_create(
        Order(
            cell=cell,
            number=f"B{number:06}",
            item=chance.choice(items),
            quantity=min(LARGEST_LOT, draw_quantity(chance)),
            due=chance.choice(days),
            erp_ready=chance.random() > 0.15,
        )
        for number in range(orders - cell.orders.count())
    )
    cell.search_seconds = 1
    cell.save()
    carry_out(request_plan(cell, "First plan").pk)
    cell.refresh_from_db()
    return cell


@contextmanager
def waits_for_the_lock(cell: "Cell") -> Iterator[list[float]]:
    from django.db import connection

    from planning.changes import locked

    own, waits, done = type(cell).objects.get(pk=cell.pk), list[float](), Event()

    def book() -> None:
        while not done.wait(BOOKING_SECONDS):
            started = time.perf_counter()
            with locked(own):
                waits.append(time.perf_counter() - started)
        connection.close()

    thread = Thread(target=book)
    thread.start()
    try:
        yield waits
    finally:
        done.set()
        thread.join()


@contextmanager
def time_in_the_lock() -> Iterator[list[float]]:
    """Of the one place where a renewal may take it."""
    from planning.changes import locked

    held: list[float] = []

    @contextmanager
    def timed_lock(cell: Any) -> Iterator[None]:
        with locked(cell):
            started = time.perf_counter()
            yield
        held.append(time.perf_counter() - started)

    with patch("shopfloor.forecast.order_book.locked", timed_lock):
        yield held


def seconds_of(step: Callable[[], object]) -> tuple[float, float]:
    """By the clock, and of the processor for this thread and the processes that it started."""

    def used() -> float:
        return time.thread_time() + os.times().children_user + os.times().children_system

    started, before = time.perf_counter(), used()
    step()
    return time.perf_counter() - started, used() - before


def measure(cell: "Cell") -> None:
    from planning.models import KeptForecast
    from shopfloor.forecast.measuring import measure_what_is_wanted
    from shopfloor.forecast.renewing import renew

    steps = {"Dates": lambda: renew(cell), "Pace": measure_what_is_wanted, "Dates again": lambda: renew(cell)}
    with waits_for_the_lock(cell) as waits, time_in_the_lock() as held:
        seconds = {label: seconds_of(step) for label, step in steps.items()}
    kept = KeptForecast.objects.get(cell=cell)
    days, dated = kept.forecast.days, sum(one.day is not None for one in kept.forecast.orders.values())
    weeks = (days[-1].day - days[0].day).days / 7
    print(f"{len(kept.marks):,} open orders, {dated:,} with a date, in {weeks:.0f} weeks at {kept.pace}")
    seconds["In all"] = sum(wall for wall, _ in seconds.values()), sum(used for _, used in seconds.values())
    for label, (wall, used) in seconds.items():
        print(f"  {label:<14}{wall:>7.2f} s{used:>7.2f} s of CPU")
    print(f"  It held the cell's lock for {1000 * sum(held):.0f} ms.", end=" ")
    print(f"The longest of {len(waits)} waits for that lock took {1000 * max(waits):.0f} ms.", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--orders", type=int, nargs="+", default=[200, 2000])
    options = parser.parse_args()
    with own_site():
        start_as_the_server_does()
        for place, orders in enumerate(options.orders):
            measure(cell_with_book(f"BOOK{place}", orders))


if __name__ == "__main__":
    main()
