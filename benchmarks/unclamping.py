"""How long a finished order waits on its pallet: python -m benchmarks.unclamping

Each list is planned with a cell's reserve, by each method. The wait runs from an order's last cut to the start of its
last unclamping, and counts only while an operator is there.
"""

from argparse import ArgumentParser
from dataclasses import replace
from pathlib import Path
from statistics import mean

from benchmarks.plans import HERE, print_row
from planning.rulebook.model.plan import TaskKind
from planning.rulebook.model.timetable import Timetable, overlap
from shopfloor.engine import METHODS, Plan, Problem, Stop, read_problem, solve

COLUMNS = ("Method", "Orders", "Mean wait, min", "Over an hour", "Longest, min", "Left overnight", "Sum of costs")


def waits(problem: Problem, plan: Plan) -> list[tuple[float, bool]]:
    """For each order the attended minutes, and whether it was cut by day and left until after the night."""
    timetable = Timetable(problem)
    unclamped = {task.load.order: task.start for task in plan.tasks if task.kind is TaskKind.UNCLAMP}
    spans = [(timetable.minute(cut), timetable.minute(unclamped[order])) for order, cut in plan.finishes.items()]
    evenings = [leaving for _, leaving in timetable.working_days]
    return [
        (overlap(timetable.attended, cut, off), any(cut < leaving <= off for leaving in evenings)) for cut, off in spans
    ]


def main() -> None:
    parser = ArgumentParser(description=__doc__)
    parser.add_argument("--cases", type=Path, metavar="FOLDER", default=HERE / "cases")
    parser.add_argument("--iterations", type=int, default=20_000, help="so that two versions get the same sequences")
    parser.add_argument("--reserve", type=float, default=20, metavar="MINUTES")
    options = parser.parse_args()
    problems = [replace(read_problem(path), reserve_minutes=options.reserve) for path in options.cases.glob("*.json")]
    print_row(*COLUMNS)
    print_row(*["---"] * len(COLUMNS))
    for method in METHODS:
        plans = [solve(problem, method, Stop(iterations=options.iterations)) for problem in problems]
        minutes, overnight = zip(
            *(one for pair in zip(problems, plans, strict=True) for one in waits(*pair)), strict=True
        )
        figures = (f"{mean(minutes):.1f}", sum(one > 60 for one in minutes), f"{max(minutes):.0f}", sum(overnight))
        print_row(method, len(minutes), *figures, f"{sum(plan.figures.cost for plan in plans):.0f}")


if __name__ == "__main__":
    main()
