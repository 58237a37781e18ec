"""How calm a plan is: python -m benchmarks.replans

Each list is planned with a cell's reserve, and then planned again as if all work had begun 12 minutes late. That
replan is held against one that is not told the plan in force. The exit status is 1 if a target is missed.
"""

import sys
from argparse import ArgumentParser
from dataclasses import replace
from datetime import datetime, timedelta
from pathlib import Path
from statistics import mean

from benchmarks.plans import HERE, LONG_LIST, WORKED_EXAMPLE, print_row
from planning.rulebook.model.loads import expand
from planning.rulebook.model.timetable import Timetable
from planning.rulebook.model.trips import starts_in
from shopfloor.engine import LoadKey, Plan, Problem, Stop, read_problem, solve, warm_up

MOST_CHANGED, MOST_DEARER = 0.10, 0.02
COLUMNS = ("Case", "Loads", "Changed", "Changed, afresh", "Cost", "Replanned", "Afresh", "Night h", "Replanned", "Late")


def delayed(problem: Problem, minutes: float) -> Problem:
    start = problem.start + timedelta(minutes=minutes)
    machines = (replace(one, free_at=max(start, one.free_at)) for one in problem.all_machines)
    return replace(problem, start=start).with_machines(machines)


def followed(plan: Plan) -> dict[LoadKey, LoadKey | str]:
    """The load before each, or the machine that it is the first on."""
    last: dict[str, LoadKey] = {}
    before: dict[LoadKey, LoadKey | str] = {}
    for load in plan.loads:
        before[load.key], last[load.machine] = last.get(load.machine, load.machine), load.key
    return before


def changed(old: Plan, new: Plan, morning: datetime) -> int:
    before, after = followed(old), followed(new)
    return sum(before[load.key] != after[load.key] for load in old.loads if load.start < morning)


def main() -> None:
    parser = ArgumentParser(description=__doc__)
    parser.add_argument("--cases", type=Path, metavar="FOLDER", default=HERE / "cases")
    parser.add_argument("--only", default="*", metavar="PATTERN")
    parser.add_argument("--seconds", type=float, default=10)
    parser.add_argument("--late", type=float, default=12, metavar="MINUTES")
    parser.add_argument("--reserve", type=float, default=20, metavar="MINUTES")
    options = parser.parse_args()
    warm_up()
    print_row(*COLUMNS)
    print_row(*["---"] * len(COLUMNS))
    stop, loads, moved, moved_afresh, dearer = Stop(options.seconds), 0, 0, 0, []
    for path in [*sorted(options.cases.glob("*.json")), WORKED_EXAMPLE]:
        if not Path(path.stem).match(options.only) or len(expand(problem := read_problem(path))) >= LONG_LIST:
            continue
        problem = replace(problem, reserve_minutes=options.reserve)
        first, late, timetable = solve(problem, stop=stop), delayed(problem, options.late), Timetable(problem)
        in_force = starts_in(problem, first)
        again, afresh = (solve(replace(late, previous=known), stop=stop, seed=1) for known in (in_force, ()))
        morning = timetable.time(timetable.next_morning)
        counts = (
            sum(load.start < morning for load in first.loads),
            *(changed(first, x, morning) for x in (again, afresh)),
        )
        loads, moved, moved_afresh = loads + counts[0], moved + counts[1], moved_afresh + counts[2]
        dearer.append(again.figures.cost / afresh.figures.cost - 1)
        costs = (f"{plan.figures.cost:.0f}" for plan in (first, again, afresh))
        nights = (f"{plan.figures.first_night_minutes / 60:.1f}" for plan in (first, again))
        print_row(path.stem, *counts, *costs, *nights, again.figures.late_orders)
    if not loads:
        sys.exit(f"No problem file matches {options.only}.")
    print(f"\n{moved} of {loads} loads follow another load ({moved / loads:.0%}); afresh {moved_afresh / loads:.0%}")
    print(f"The cost is {mean(dearer):+.2%} against planning afresh, and {max(dearer):+.2%} at worst")
    sys.exit(moved > MOST_CHANGED * loads or mean(dearer) > MOST_DEARER)


if __name__ == "__main__":
    main()
