"""Whether plans arrive while an operator books without a pause, and how long a booking then waits.

    python -m benchmarks.busy_floor [--seconds 60] [--pause 0.1] [--cell plant pool large]

One process books the plan's next step, takes it back and books it again, while another makes the plans that this asks
for. `large` is the pool with all its orders released. It runs on a SQLite database of its own, or on the empty database
that FMCCELL_BENCHMARK_DATABASE_URL names.
"""

import argparse
import logging
import time
from concurrent.futures import ProcessPoolExecutor
from itertools import count, pairwise
from multiprocessing import get_context
from statistics import median
from typing import TYPE_CHECKING

import time_machine
from django.db import connection
from django.utils import timezone

from benchmarks.bookings import MONDAY_MORNING
from benchmarks.own_site import own_site
from benchmarks.plans import print_row

if TYPE_CHECKING:
    from planning.models import Cell

CELLS = ("plant", "pool", "large")
COLUMNS = ("Cell", "Loads", "Plans", "Superseded", "Longest without, s", "Bookings", "Refused", "Median ms", "Worst ms")


def planned_cell(name: str) -> "Cell":
    from planning.release.loads import hand_to_cell
    from shopfloor.demo.plant_cell import create_plant_cell
    from shopfloor.demo.pool_cell import create_pool_cell
    from shopfloor.runs.queue import request_plan
    from shopfloor.runs.running import carry_out

    create = create_plant_cell if name == "plant" else create_pool_cell
    cell = create("Europe/Amsterdam", MONDAY_MORNING, code=name.upper())
    for order in cell.orders.filter(loads=None) if name == "large" else ():
        hand_to_cell(order, order.due, MONDAY_MORNING)
    carry_out(request_plan(cell, "Benchmark").pk)
    return cell


def keep_booking(cell: "Cell", seconds: float, pause: float) -> tuple[list[float], int]:
    """The milliseconds that each booking took, and how many were refused."""
    from planning.rulebook.saying import Refused
    from shopfloor.bookings.actions import ACTIONS
    from shopfloor.bookings.book import book, standing_bookings
    from shopfloor.bookings.undo import undo
    from shopfloor.floor.agenda import open_steps

    took, refused, until = [], 0, time.monotonic() + seconds
    for turn in count():
        step, last, began = open_steps(cell).first(), standing_bookings(cell).first(), time.monotonic()
        if step is None or began > until:
            break
        try:
            if last and turn % 3 == 1:
                undo(cell, "operator", last)
            else:
                book(cell, "operator", ACTIONS["task"].action, key=str(turn), task=step.pk)
        except Refused:
            refused += 1
        took.append(1000 * (time.monotonic() - began))
        time.sleep(pause)
    return took, refused


def measure(name: str, seconds: float, pause: float) -> None:
    from shopfloor.runs.queue import request_plan
    from shopfloor.runs.running import carry_out

    cell = planned_cell(name)
    loads, first = cell.loads.count(), request_plan(cell, "Benchmark")
    connection.close()
    with ProcessPoolExecutor(1, get_context("fork")) as operator:
        booking, ended = operator.submit(keep_booking, cell, seconds, pause), []
        booking.add_done_callback(lambda _: ended.append(timezone.now()))
        while not ended:
            if run := cell.plan_runs.filter(status="queued").first():
                carry_out(run.pk)
            time.sleep(0.05)
        took, refused = booking.result()
    runs = cell.plan_runs.filter(pk__gte=first.pk, finished_at__lt=ended[0]).order_by("pk")
    assert not runs.filter(status="failed").exists()
    arrivals = list(runs.filter(status="done").values_list("finished_at", flat=True))
    longest = max(end - start for start, end in pairwise([first.queued_at, *arrivals, *ended])).total_seconds()
    plans = (len(arrivals), runs.filter(status="superseded").count(), f"{longest:.0f}")
    print_row(name, loads, *plans, len(took), refused, f"{median(took):.0f}", f"{max(took):.0f}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--seconds", type=float, default=60)
    parser.add_argument("--pause", type=float, default=0.1, help="seconds between bookings")
    parser.add_argument("--cell", nargs="+", choices=CELLS, default=CELLS)
    options = parser.parse_args()
    with own_site(), time_machine.travel(MONDAY_MORNING):
        logging.disable(logging.INFO)
        print_row(*COLUMNS)
        print_row(*["---"] * len(COLUMNS))
        for name in options.cell:
            measure(name, options.seconds, options.pause)


if __name__ == "__main__":
    main()
