"""`fmccell simulate`. On the built-in plant it needs no database."""

import json
from argparse import ArgumentParser, Namespace
from dataclasses import replace

from fmccell import CommandFailed
from fmccell.commands.searching import compile_notice, within
from planning.release.proposing.proposal import RELEASES
from shopfloor.engine import METHODS, InvalidPlan, ProblemError
from shopfloor.engine.checks.consistency import MOST_MACHINES
from shopfloor.simulation.run import ITERATIONS, MOST_DAYS, release_for, simulate
from shopfloor.simulation.scenario import MOST_DEMAND, Scenario, built_in

ROWS = {
    "spindle_hours": ("Spindle hours", 1),
    "night_hours": ("  of them unattended", 1),
    "tool_changes": ("Tools inserted", 0),
    "changes_an_hour": ("  in a spindle hour", 2),
    "orders_finished": ("Orders finished", 0),
    "late_orders": ("Late orders", 0),
    "overdue_at_end": ("  of them unfinished", 0),
    "late_percent": ("  in percent", 1),
    "late_for_erp": ("Late for the ERP's date", 0),
    "days_late": ("  their days late", 0),
}


def add_arguments(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("--days", metavar="N", type=within(int, 1, MOST_DAYS), default=20, help="working days (default: 20)")
    add("--seed", metavar="N", type=within(int, 0, 2**62), default=0, help="of orders and mishaps (default: 0)")
    add(
        "--demand",
        metavar="HOURS",
        type=within(float, 1, MOST_DEMAND * MOST_MACHINES),
        help="machining hours ordered in a day",
    )
    add("--cell", metavar="CODE", help="a cell of this site, in place of the built-in plant")
    add("--methods", nargs="+", choices=METHODS, default=METHODS, help="default: all")
    add("--release", choices=RELEASES, help="the planner's proposal (default: best for method best, else rule)")
    add(
        "--iterations",
        metavar="N",
        type=within(int, 0, 10**9),
        default=ITERATIONS,
        help=f"moves that best tries for each plan (default: {ITERATIONS})",
    )
    add("--json", action="store_true", help="print the figures as JSON")


def run(options: Namespace) -> None:
    scenario = built_in() if options.cell is None else _scenario_of(options.cell)
    scenario = replace(scenario, demand=options.demand or scenario.demand, release=options.release or "")
    if scenario.demand > (most := MOST_DEMAND * len(scenario.machines)):
        raise CommandFailed(f"--demand must be from 1 to {most} hours in this cell.")
    figures = {}
    for method in dict.fromkeys(options.methods):
        try:
            with compile_notice():
                outcome = simulate(scenario, method, options.days, options.seed, options.iterations)
        except (ProblemError, InvalidPlan) as error:
            raise CommandFailed(f"{method}: {error}") from error
        figures[method] = {name: round(getattr(outcome, name), 3) for name in ROWS}
    releases = {method: release_for(scenario, method) for method in figures}
    if options.json:
        given = {"cell": options.cell, "days": options.days, "seed": options.seed, "demand": scenario.demand}
        print(json.dumps(given | {"releases": releases, "methods": figures}, indent=1))
        return
    print(f"{options.cell or 'The built-in plant'}: {options.days} working days,", end=" ")
    print(f"orders for {scenario.demand:g} machining hours a day, seed {options.seed}\n")
    print(f"{'':24}" + "".join(f"{method:>10}" for method in figures))
    print(f"{'Proposal':24}" + "".join(f"{release:>10}" for release in releases.values()))
    for name, (label, decimals) in ROWS.items():
        print(f"{label:24}" + "".join(f"{own[name]:10.{decimals}f}" for own in figures.values()))


def _scenario_of(code: str) -> Scenario:
    from fmccell.processes.process import database_errors, migrate, open_site

    open_site()
    from planning.models import Cell
    from planning.rulebook.saying import Refused
    from shopfloor.runs.real_cell import scenario_of

    with database_errors():
        migrate()
        cells = {cell.code: cell for cell in Cell.objects.all()}
        if code not in cells:
            raise CommandFailed(f"There is no cell {code!r}. The site has {', '.join(cells) or 'none yet'}.")
        try:
            return scenario_of(cells[code])
        except Refused as refusal:
            raise CommandFailed(str(refusal)) from None
