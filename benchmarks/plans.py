"""Holds method `best` against reference costs: python -m benchmarks.plans

Each problem is solved as `fmccell solve` solves it, validation included. Lists of ordinary length get 10 s and 1 s,
those with faces or several machines 20 s, and long ones 30 s. A `pockets-` case is held against the case that it is
named after. A list that gets 20 s is judged by the worst of at least three seeds. The exit status is 1 if a target
is missed.
"""

import json
import resource
import sys
import time
from argparse import ArgumentParser, Namespace
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from statistics import mean

from planning.rulebook.model.loads import expand
from planning.rulebook.model.plan import Figures
from planning.rulebook.model.problem import Problem, ProblemError
from planning.rulebook.model.trips import trips_of
from shopfloor.engine.annealing.stopping import Stop
from shopfloor.engine.files import read_problem
from shopfloor.engine.solver import solve, warm_up

HERE = Path(__file__).parent
WORKED_EXAMPLE = HERE.parent / "shopfloor" / "demo" / "worked-example.json"
LONG_LIST = 200  # Loads.
FULL, QUICK, POOL, LONG = 10, 1, 20, 30  # Seconds.
POOL_SEEDS = 3  # One long anneal may end far from another.
LARGE_POOL = "pool4-"  # At that size the reference is weak.
POCKETS = "pockets-"
TRIPS = "faces-", "unlike-"
TOMBSTONE_SHOP = "faces-shop-"
INSPECTED = "inspected-"
COSTS = ("Cost", "Reference", "Gap", "Bound", "Stepwise", "Due date")
COLUMNS = ("Case", "Seed", *COSTS, "Night h", "Trips", "Insertions", "Moves", "Took")


@dataclass(frozen=True)
class Run:
    case: str
    seconds: int
    figures: Figures
    gap: float | None  # To the reference cost, where there is one.
    rules: tuple[Figures | None, ...]  # Of `stepwise` and `due-date`.


def run(case: str, problem: Problem, seconds: int, seed: int, reference: float | None, options: Namespace) -> Run:
    stop = Stop(seconds, options.moves_a_second and seconds * options.moves_a_second)
    began = time.perf_counter()
    plan = solve(problem, stop=stop, seed=seed, threads=options.threads)
    took, figures = time.perf_counter() - began, plan.figures
    gap = figures.cost / reference - 1 if reference else None
    yardsticks = tuple(plan.yardsticks.get(method) for method in ("stepwise", "due-date"))
    print_row(
        case,
        seed,
        f"{figures.cost:.0f}",
        *(("–", "–") if gap is None else (f"{reference:.0f}", f"{gap:+.2%}")),
        f"{plan.bound:.0f}",
        *(f"{other.cost:.0f}" if other else "–" for other in yardsticks),
        f"{figures.first_night_minutes / 60:.1f}",
        len(trips_of(problem, plan)),
        figures.tool_changes,
        figures.tool_moves,
        f"{took:.1f} s",
    )
    return Run(case, seconds, figures, gap, yardsticks)


def print_row(*cells: object) -> None:
    print("|", " | ".join(map(str, cells)), "|", flush=True)


def by_worst_seed(kind: str, runs: list[Run]) -> Iterator[tuple[str, bool]]:
    by_gap = sorted((run.gap, run.case) for run in runs if run.seconds == POOL and run.gap is not None)
    if worst := {case: gap for gap, case in by_gap}.values():
        yield f"{kind}: mean gap of each list's worst seed {mean(worst):+.2%}, at most 0", mean(worst) <= 0
        yield f"{kind}: worst gap {max(worst):+.2%}, at most 1%", max(worst) <= 0.01


def nights_by_the_rules(runs: list[Run]) -> Iterator[tuple[str, bool]]:
    for case, rules in {run.case: run.rules for run in runs if run.case.startswith(TOMBSTONE_SHOP)}.items():
        nights = [rule.first_night_minutes / 60 if rule else 0 for rule in rules]
        yield (
            f"{case}: nights of {nights[0]:.1f} h by stepwise, {nights[1]:.1f} h by due date, at least 10",
            min(nights) >= 10,
        )


def first_articles(runs: list[Run]) -> Iterator[tuple[str, bool]]:
    if plans := [run.figures for run in runs if run.case.startswith(INSPECTED)]:
        night, late = min(plan.first_night_minutes for plan in plans) / 60, max(plan.late_orders for plan in plans)
        yield f"First articles: shortest night {night:.1f} h, at least 14; {late} late", night >= 14 and not late


def verdicts(runs: list[Run]) -> Iterator[tuple[str, bool]]:
    def gaps(seconds: int, pockets: bool = False) -> list[float]:
        meant = (run for run in runs if run.seconds == seconds and run.case.startswith(POCKETS) == pockets)
        return [run.gap for run in meant if run.gap is not None]

    if full := gaps(FULL):
        yield f"{FULL} s: mean gap {mean(full):+.2%}, at most 0", mean(full) <= 0
        yield f"{FULL} s: worst gap {max(full):+.2%}, at most 2%", max(full) <= 0.02
    if quick := gaps(QUICK):
        yield f"{QUICK} s: mean gap {mean(quick):+.2%}, at most 4%", mean(quick) <= 0.04
    if placed := gaps(FULL, pockets=True):
        yield f"With pockets: mean gap {mean(placed):+.2%}, at most 2%", mean(placed) <= 0.02
        plans = [run.figures for run in runs if run.seconds == FULL and run.case.startswith(POCKETS)]
        moves, insertions = sum(plan.tool_moves for plan in plans), sum(plan.tool_changes for plan in plans)
        yield f"With pockets: {moves} moves for {insertions} insertions, at most 4 in 100", moves <= 0.04 * insertions
    for each in runs:
        if (each.case, each.seconds) == (WORKED_EXAMPLE.stem, FULL):
            night, late = each.figures.first_night_minutes / 60, each.figures.late_orders
            met = night >= 6.5 and not late and (each.gap or 0) <= 0
            yield f"Worked example: night {night:.1f} h, {late} late, cost {each.figures.cost:.0f}", met
    yield from by_worst_seed("Several machines", [run for run in runs if not run.case.startswith(TRIPS)])
    yield from by_worst_seed("Faces and unlike machines", [run for run in runs if run.case.startswith(TRIPS)])
    yield from nights_by_the_rules(runs)
    yield from first_articles(runs)
    if many := [run.gap for run in runs if run.case.startswith(LARGE_POOL) and run.gap is not None]:
        yield f"Four machines: worst gap {max(many):+.2%}, at most -3%", max(many) <= -0.03
    if long := gaps(LONG):
        yield f"{LONG} s on a long list: worst gap {max(long):+.2%}, under 0", max(long) < 0
    megabytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)
    yield f"Peak memory {megabytes:.0f} MB, under 500 (with compiling, if the kernels were not cached)", megabytes < 500


def parse_options() -> Namespace:
    parser = ArgumentParser(description=__doc__)
    parser.add_argument("--cases", type=Path, metavar="FOLDER", help="of problem files, in place of the project's own")
    parser.add_argument("--reference", type=Path, default=HERE / "reference-costs.json", metavar="FILE")
    parser.add_argument("--only", default="*", metavar="PATTERN", help="such as 'tight-*'")
    parser.add_argument("--seeds", type=int, default=1, help=f"runs of each case; a pool has {POOL_SEEDS} at least")
    parser.add_argument("--threads", type=int)
    parser.add_argument("--moves-a-second", type=int, help="count moves in place of time: one result on any machine")
    return parser.parse_args()


def read_inputs(options: Namespace) -> tuple[dict[str, Problem], dict[str, float]]:
    paths = [*options.cases.glob("*.json")] if options.cases else [*HERE.glob("cases/*.json"), WORKED_EXAMPLE]
    paths = [path for path in paths if Path(path.stem).match(options.only) and path.name != options.reference.name]
    if not paths:
        raise SystemExit(f"No problem file matches {options.only}.")
    try:
        known = json.loads(options.reference.read_bytes())["cases"]
        references = {case: float(entry["best"]["cost"]) for case, entry in known.items()}
    except (OSError, ValueError, KeyError, TypeError) as error:
        raise SystemExit(f"{options.reference} is not a file of reference costs: {error!r}") from error
    problems = {}
    for path in sorted(paths):
        try:
            problems[path.stem] = read_problem(path)
        except ProblemError as error:
            print(f"Left out {path.name}: {error}", file=sys.stderr)
    return problems, references


def times_for(problem: Problem) -> tuple[int, ...]:
    if problem.has_faces:
        return (POOL,)
    if len(expand(problem)) >= LONG_LIST:
        return (LONG,)
    return (POOL,) if len(problem.all_machines) > 1 else (FULL, QUICK)


def main() -> None:
    options = parse_options()
    problems, references = read_inputs(options)
    warm_up()
    runs = []
    for seconds in (FULL, QUICK, POOL, LONG):
        cases = [case for case in problems if seconds in times_for(problems[case])]
        if cases:
            print(f"\n{seconds} s each:\n")
            print_row(*COLUMNS)
            print_row(*["---"] * len(COLUMNS))
        for case in cases:
            reference = references.get(case.removeprefix(POCKETS))
            seeds = range(max(options.seeds, POOL_SEEDS) if seconds == POOL else options.seeds)
            runs += [run(case, problems[case], seconds, seed, reference, options) for seed in seeds]
    results = list(verdicts(runs))
    print("", *(f"{'met' if met else 'MISSED':<7}{text}" for text, met in results), sep="\n")
    sys.exit(not all(met for _, met in results))


if __name__ == "__main__":
    main()
