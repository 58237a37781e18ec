"""A week of a tombstone shop that takes each morning's proposal: python -m benchmarks.tombstone_week

The shop's files are imported into a cell of its own, which is then simulated from a Monday with empty pallets.
All takes its planned time, nothing breaks down, and no further order comes.
"""

from argparse import ArgumentParser
from dataclasses import replace
from datetime import date
from itertools import pairwise, product

from benchmarks.own_site import own_site
from planning.release.proposing.proposal import BEST, RELEASES, weekdays_until
from planning.rulebook.model.timetable import overlap
from shopfloor.simulation.chance import Arrival, Fate
from shopfloor.simulation.outcome import outcome_of
from shopfloor.simulation.run import ITERATIONS, Run
from shopfloor.simulation.scenario import Product, Scenario

MONDAY = date(2027, 1, 11)  # The orders are due three to five weeks later.
DAYS = 5


def imported_shop(monday: date) -> tuple[Scenario, tuple[Arrival, ...]]:
    from benchmarks.tombstone_shop import imported_cell
    from planning.masterdata.plain import engine_operation
    from shopfloor.runs.real_cell import scenario_of

    cell = imported_cell()
    orders = []
    for order in cell.orders.all():
        steps = tuple(engine_operation(step, cell.machines) for step in order.routing)
        hours, due_day = (
            Product(steps, (), ()).hours(order.quantity),
            weekdays_until(order.due) - weekdays_until(monday),
        )
        orders.append(Arrival(order.number, order.quantity, hours, steps, steps, hours, 0, 0, due_day))
    return scenario_of(cell), tuple(orders)


def one_week(scenario: Scenario, orders: tuple[Arrival, ...], moves: int, seed: int) -> tuple[float, list[float]]:
    """Its spindle hours, and those of each night. The last is the weekend."""
    run = Run(scenario, "best", DAYS, seed, moves, Fate(orders, (), ()))
    run.to_the_end(lambda fraction: None)
    timetable, days = run.work.timetable, map(run.calendar.day, range(DAYS + 1))
    cuts = [timetable.stretch(cut) for cut in run.floor.cuts]
    nights = [overlap(cuts, *map(timetable.minute, (one.evening, after.morning))) / 60 for one, after in pairwise(days)]
    return outcome_of(run.floor, orders, run.start, run.end).spindle_hours, nights


def main() -> None:
    parser = ArgumentParser(description=__doc__)
    parser.add_argument("--limits", type=float, nargs="+", default=[40], help="workload limits, in hours")
    parser.add_argument("--releases", nargs="+", choices=RELEASES, default=[BEST])
    parser.add_argument("--monday", type=date.fromisoformat, default=MONDAY, help="a later one makes the orders urgent")
    parser.add_argument("--seeds", type=int, default=3, help="of the search")
    parser.add_argument("--iterations", type=int, default=ITERATIONS, help="for each plan")
    options = parser.parse_args()
    with own_site():
        shop, orders = imported_shop(options.monday)
    print("proposal  limit  seed   week  Monday to Thursday night  weekend")
    for release, limit, seed in product(options.releases, options.limits, range(options.seeds)):
        scenario = replace(shop, limit_hours=limit, release=release)
        week, (*nights, weekend) = one_week(scenario, orders, options.iterations, seed)
        each = "".join(f"{hours:6.1f}" for hours in nights)
        print(f"{release:8} {limit:6g} {seed:5} {week:6.1f}  {each} {weekend:8.1f}", flush=True)


if __name__ == "__main__":
    main()
