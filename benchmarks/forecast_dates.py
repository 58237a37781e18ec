"""How well the forecast's dates hold: python -m benchmarks.forecast_dates

Each cell starts with five weeks of orders on its books, and is simulated with its usual disturbances. On three mornings
the dates that lie 5 to 15 working days ahead are noted, and in the end held against the day each lot was done.
"""

from argparse import ArgumentParser
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from itertools import product
from math import ceil
from pathlib import Path
from random import Random
from statistics import median
from typing import NamedTuple

from benchmarks.kmwe_cell import kmwe_cell
from benchmarks.own_site import own_site
from benchmarks.tombstone_week import MONDAY, imported_shop
from planning.rulebook.forecast.book import Book
from planning.rulebook.forecast.dates import expected_days, forecast
from planning.rulebook.forecast.lots import lots_of
from shopfloor.engine import warm_up
from shopfloor.simulation.chance import Arrival, Fate, draw_fate, really
from shopfloor.simulation.outcome import finishes, hours_cut
from shopfloor.simulation.pacing import book_of, measured_pace
from shopfloor.simulation.run import ITERATIONS, Run
from shopfloor.simulation.scenario import Scenario, built_in

BOOKED_DAYS, MORNINGS, AHEAD, DAYS = 25, (1, 4, 7), range(5, 16), 25
HORIZON = 60
FIRST_SEED = 100  # The margins were set on lower ones.
NEW_SHARE = 0.2  # Of the cell's demand, where orders go on arriving.


class Lived(NamedTuple):
    books: dict[int, Book]  # By morning.
    done: dict[str, int]  # The working day of each order that was finished.
    hours_a_day: float  # That were really cut, while there was work.


def fate_of(scenario: Scenario, orders: tuple[Arrival, ...], seed: int, arriving: bool) -> Fate:
    """Without `orders` of its own, the cell's are drawn. They keep their dates, but all are known from the start."""
    chance = Random(seed)
    own = (replace(one, real=tuple(really(step, chance) for step in one.planned)) for one in orders)
    drawn = draw_fate(scenario, BOOKED_DAYS, seed).orders
    known = (replace(one, day=0, material_day=one.material_day * (one.material_day > one.day)) for one in drawn)
    booked = tuple(own if orders else known)
    fate = draw_fate(replace(scenario, demand=NEW_SHARE * scenario.demand), DAYS, 1000 + seed)
    if not arriving:
        return replace(fate, orders=booked, rush_orders=())
    return replace(fate, orders=(*booked, *(replace(one, number=f"N{one.number}") for one in fate.orders)))


def live_through(scenario: Scenario, orders: tuple[Arrival, ...], seed: int, arriving: bool) -> Lived:
    warm_up()
    run = Run(scenario, "best", DAYS, seed, ITERATIONS, fate_of(scenario, orders, seed, arriving))
    books: dict[int, Book] = {}

    def look(_: float) -> None:
        for today in MORNINGS:
            if today not in books and run.floor.now >= run.calendar.day(today).morning:
                book = book_of(run, today, HORIZON)
                books[today] = replace(book, pace=measured_pace(scenario, "best", book))

    run.to_the_end(look)
    done = {number: run.calendar.first_day_after(end) for number, end in finishes(run.floor, run.end).items()}
    busy_days = 10
    return Lived(books, done, hours_cut(run.floor, run.start, run.calendar.day(busy_days).morning)[0] / busy_days)


def by_the_forecast(book: Book, _: Lived) -> dict[str, int]:
    dates = [day.date for day in book.days]
    return {number: dates.index(day) for number, day in expected_days(forecast(book)).items()}


def by_the_hours(book: Book, lived: Lived) -> dict[str, int]:
    """The hours that are due no later, over the hours a day. It is told the true ones, which no planner knows."""
    lots = lots_of(book)
    before = {lot.order.id: sum(one.minutes for one in lots if one.due_day <= lot.due_day) / 60 for lot in lots}
    return {number: ceil(hours / lived.hours_a_day) - 1 for number, hours in before.items()}


ESTIMATES = {"forecast": by_the_forecast, "simple": by_the_hours}


def days_to_spare(lived: Lived, estimate: str) -> list[int]:
    """An order that was not finished counts as done on the day after the run, which is after any of these dates."""
    return [
        today + ahead - lived.done.get(number, DAYS)
        for today, book in lived.books.items()
        for number, ahead in ESTIMATES[estimate](book, lived).items()
        if ahead in AHEAD
    ]


def report(cell: str, arriving: bool, runs: list[Lived]) -> None:
    for estimate in ESTIMATES:
        each = [days_to_spare(lived, estimate) for lived in runs]
        spare = [days for own in each for days in own]
        met, worst = (sum(days >= 0 for days in own) / len(own) for own in (spare, min(each, key=_share_met)))
        spread = " ".join(
            f"{days:+}:{count}" for days, count in sorted(Counter(max(-4, min(5, one)) for one in spare).items())
        )
        kind = "arriving" if arriving else "closed"
        print(
            f"{cell:11}{kind:9}{estimate:9}{len(spare):6}{met:7.1%}{worst:8.1%}{median(spare):7g}  {spread}", flush=True
        )


def _share_met(spare: list[int]) -> float:
    return sum(days >= 0 for days in spare) / len(spare) if spare else 1


def main() -> None:
    parser = ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=5)
    parser.add_argument("--kmwe", type=Path, nargs=2, metavar=("JOBS", "TOOL_SETS"), help="adds the second cell")
    parser.add_argument("--processes", type=int, help="default: one for each core")
    options = parser.parse_args()
    with own_site():
        cells = {"built-in": (built_in(), ()), "tombstones": imported_shop(MONDAY)}
    if options.kmwe:
        cells["KMWE"] = kmwe_cell(*options.kmwe), ()
    seeds = range(FIRST_SEED, FIRST_SEED + options.seeds)
    print("cell       orders   estimate  dates    met   worst  spare  dates by their days to spare")
    with ProcessPoolExecutor(options.processes) as pool:
        pool.submit(warm_up).result()  # One process compiles for all.
        coming = {
            (name, arriving): [pool.submit(live_through, *cells[name], seed, arriving) for seed in seeds]
            for arriving, name in product((False, True), cells)
        }
        for (name, arriving), runs in coming.items():
            report(name, arriving, [run.result() for run in runs])


if __name__ == "__main__":
    main()
