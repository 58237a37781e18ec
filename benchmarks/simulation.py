"""Months of a saturated cell under each method and proposal: python -m benchmarks.simulation

Saturating demand is orders for every hour of the shifts. Differences are taken seed by seed, with 95% intervals.
"""

import time
from argparse import ArgumentParser
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from itertools import product
from pathlib import Path
from statistics import fmean

from benchmarks.kmwe_cell import kmwe_cell
from planning.release.proposing.proposal import BEST, RULE
from planning.rulebook.model.problem import Weights
from shopfloor.engine import METHODS, warm_up
from shopfloor.simulation.comparison import MOST_REPLICATIONS, Estimate
from shopfloor.simulation.outcome import RunOutcome
from shopfloor.simulation.run import ITERATIONS, simulate
from shopfloor.simulation.scenario import Scenario, built_in

COMPARED = ("spindle_hours", "changes_an_hour", "late_for_erp", "days_late")
COLUMNS = (*COMPARED, "night_hours", "orders_finished", "late_percent")
OURS = ("best", BEST)

Way = tuple[str, str]  # A method and a proposal.


def one_run(scenario: Scenario, way: Way, days: int, seed: int, iterations: int) -> tuple[RunOutcome, float]:
    warm_up()
    began = time.process_time()
    outcome = simulate(replace(scenario, release=way[1]), way[0], days, seed, iterations)
    return outcome, time.process_time() - began


def print_table(runs: dict[Way, list[tuple[RunOutcome, float]]]) -> None:
    print(f"{'method, proposal':18}" + "".join(f"{name:>17}" for name in (*COLUMNS, "cpu_seconds")))
    for way, own in runs.items():
        means = [fmean(getattr(outcome, name) for outcome, _ in own) for name in COLUMNS]
        print(f"{', '.join(way):18}" + "".join(f"{mean:17.3f}" for mean in (*means, fmean(cpu for _, cpu in own))))


def print_differences(ours: list[RunOutcome], other: list[RunOutcome], way: Way) -> None:
    """In percent of the other's mean."""
    for name in COMPARED:
        if whole := fmean(getattr(outcome, name) for outcome in other):
            pairs = zip(ours, other, strict=True)
            found = Estimate.of([100 * (getattr(own, name) - getattr(its, name)) / whole for own, its in pairs])
            print(f"  against {', '.join(way)}: {name:16} {found.mean:+6.1f}% ({found.low:+.1f} to {found.high:+.1f})")


def main() -> None:
    parser = ArgumentParser(description=__doc__)
    parser.add_argument("--days", type=int, default=60)
    parser.add_argument("--seeds", type=int, default=5, choices=range(2, MOST_REPLICATIONS + 1))
    parser.add_argument("--shares", type=float, nargs="+", default=[1], help="of saturating demand")
    parser.add_argument("--yardsticks", nargs="+", choices=METHODS[1:], default=["stepwise"])
    parser.add_argument(
        "--kmwe", type=Path, nargs=2, metavar=("JOBS", "TOOL_SETS"), help="in place of the built-in items"
    )
    parser.add_argument("--iterations", type=int, default=ITERATIONS, help="for each plan of best")
    parser.add_argument("--insertion-weight", type=float, default=Weights.insertion)
    parser.add_argument("--processes", type=int, help="default: one for each core")
    options = parser.parse_args()
    others, seeds = [(method, RULE) for method in ("best", *options.yardsticks)], range(options.seeds)
    plant = kmwe_cell(*options.kmwe) if options.kmwe else built_in()
    plant = replace(plant, weights=Weights(insertion=options.insertion_weight))
    demands = [share * plant.demand for share in options.shares]
    with ProcessPoolExecutor(options.processes) as pool:
        pool.submit(warm_up).result()  # One process compiles for all.
        coming = {
            (demand, way, seed): pool.submit(
                one_run, replace(plant, demand=demand), way, options.days, seed, options.iterations
            )
            for demand, way, seed in product(demands, (OURS, *others), seeds)
        }
        for demand in demands:
            runs = {way: [coming[demand, way, seed].result() for seed in seeds] for way in (OURS, *others)}
            print(f"\n{demand:g} hours ordered a day: {options.days} working days, {options.seeds} seeds,", end=" ")
            print(f"{options.iterations:,} moves a plan, insertion weight {options.insertion_weight:g}")
            print_table(runs)
            outcomes = {way: [outcome for outcome, _ in own] for way, own in runs.items()}
            for way in others:
                print_differences(outcomes[OURS], outcomes[way], way)


if __name__ == "__main__":
    main()
