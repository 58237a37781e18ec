"""Months of the built-in plant under each method: python -m benchmarks.simulation

Saturating demand is orders for every hour of the shifts. Differences are taken seed by seed, with 95% intervals.
"""

import time
from argparse import ArgumentParser
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from itertools import product
from statistics import fmean

from shopfloor.engine import METHODS, warm_up
from shopfloor.engine.model.problem import Weights
from shopfloor.simulation.comparison import MOST_REPLICATIONS, Estimate
from shopfloor.simulation.outcome import Outcome
from shopfloor.simulation.run import ITERATIONS, simulate
from shopfloor.simulation.scenario import Scenario, built_in

COLUMNS = (
    "spindle_hours",
    "night_hours",
    "tool_changes",
    "changes_an_hour",
    "orders_finished",
    "late_orders",
    "late_percent",
    "late_for_erp",
)


def one_run(scenario: Scenario, method: str, days: int, seed: int, iterations: int) -> tuple[Outcome, float]:
    warm_up()
    began = time.process_time()
    outcome = simulate(scenario, method, days, seed, iterations)
    return outcome, time.process_time() - began


def print_table(runs: dict[str, list[tuple[Outcome, float]]]) -> None:
    print(f"{'mean of a run':14}" + "".join(f"{name:>17}" for name in (*COLUMNS, "cpu_seconds")))
    for method, own in runs.items():
        means = [fmean(getattr(outcome, name) for outcome, _ in own) for name in COLUMNS]
        print(f"{method:14}" + "".join(f"{mean:17.3f}" for mean in (*means, fmean(cpu for _, cpu in own))))


def print_differences(best: list[Outcome], other: list[Outcome], name: str) -> None:
    pairs = list(zip(best, other, strict=True))
    differences = {
        "spindle hours, %": [100 * (a.spindle_hours / b.spindle_hours - 1) for a, b in pairs],
        "insertions an hour, %": [100 * (a.changes_an_hour / b.changes_an_hour - 1) for a, b in pairs],
        "late orders, points": [a.late_percent - b.late_percent for a, b in pairs],
    }
    for title, values in differences.items():
        found = Estimate.of(values)
        print(f"  best against {name}: {title:22} {found.mean:+6.2f} ({found.low:+.2f} to {found.high:+.2f})")


def main() -> None:
    parser = ArgumentParser(description=__doc__)
    parser.add_argument("--days", type=int, default=60)
    parser.add_argument("--seeds", type=int, default=5, choices=range(2, MOST_REPLICATIONS + 1))
    parser.add_argument("--shares", type=float, nargs="+", default=[1, 0.8], help="of saturating demand")
    parser.add_argument("--yardsticks", nargs="+", choices=METHODS[1:], default=METHODS[1:])
    parser.add_argument("--iterations", type=int, default=ITERATIONS, help="for each plan of best")
    parser.add_argument("--insertion-weight", type=float, default=Weights.insertion)
    parser.add_argument("--processes", type=int, help="default: one for each core")
    options = parser.parse_args()
    methods, seeds = ("best", *options.yardsticks), range(options.seeds)
    plant = replace(built_in(), weights=Weights(insertion=options.insertion_weight))
    demands = [share * plant.demand for share in options.shares]
    with ProcessPoolExecutor(options.processes) as pool:
        pool.submit(warm_up).result()  # One process compiles for all.
        coming = {
            (demand, method, seed): pool.submit(
                one_run, replace(plant, demand=demand), method, options.days, seed, options.iterations
            )
            for demand, method, seed in product(demands, methods, seeds)
        }
        for demand in demands:
            runs = {method: [coming[demand, method, seed].result() for seed in seeds] for method in methods}
            print(f"\n{demand:g} hours ordered a day: {options.days} working days, {options.seeds} seeds,", end=" ")
            print(f"{options.iterations:,} moves a plan, insertion weight {options.insertion_weight:g}")
            print_table(runs)
            outcomes = {method: [outcome for outcome, _ in own] for method, own in runs.items()}
            for method in options.yardsticks:
                print_differences(outcomes["best"], outcomes[method], method)


if __name__ == "__main__":
    main()
