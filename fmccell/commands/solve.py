"""`fmccell solve`: plans a problem file, with no database."""

import json
import shutil
import sys
from argparse import ArgumentParser, Namespace

from fmccell import CommandFailed
from fmccell.commands.searching import add_search_arguments, compile_notice, stop_from
from shopfloor.engine import METHODS, InvalidPlan, ProblemError, plan_to_json, read_problem, solve
from shopfloor.engine.explaining.printout import printout
from shopfloor.engine.files import parse_problem


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("problem", metavar="PROBLEM", help="a problem file, or - for standard input")
    parser.add_argument("--method", choices=METHODS, default="best", help="default: best, the only one that searches")
    add_search_arguments(parser)
    parser.add_argument("--partial", action="store_true", help="list what cannot be planned, and plan the rest")
    parser.add_argument("--json", action="store_true", help="print the plan file instead of matrix and timeline")


def run(options: Namespace) -> None:
    try:
        problem = parse_problem(sys.stdin.buffer.read()) if options.problem == "-" else read_problem(options.problem)
        with compile_notice():
            stop = stop_from(options)
            plan = solve(problem, options.method, stop, options.seed, threads=options.threads, partial=options.partial)
    except (ProblemError, InvalidPlan) as error:
        raise CommandFailed(str(error)) from error
    if options.json:
        print(json.dumps(plan_to_json(plan), indent=1))
    else:
        text = printout(problem, plan, width=shutil.get_terminal_size((120, 24)).columns)
        encoding = sys.stdout.encoding or "utf-8"
        print(text.encode(encoding, "replace").decode(encoding))
