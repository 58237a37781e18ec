"""`fmccell sequence`: orders plain jobs for the fewest tool switches, with no database."""

import json
import sys
from argparse import ArgumentParser, Namespace

from fmccell import CommandFailed
from fmccell.commands.searching import add_search_arguments, compile_notice, stop_from
from planning.rulebook.model.problem import ProblemError
from shopfloor.engine.switching import sequence_jobs
from shopfloor.engine.switching.tool_matrix import parse_matrix, read_matrix


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument(
        "matrix",
        metavar="MATRIX",
        help="a file of jobs, tools, capacity, then a 0/1 matrix with a row per tool; - for standard input",
    )
    add_search_arguments(parser)
    parser.add_argument("--json", action="store_true", help='print {"sequence": [jobs, from 1], "switches": N}')


def run(options: Namespace) -> None:
    try:
        matrix = parse_matrix(sys.stdin.buffer.read()) if options.matrix == "-" else read_matrix(options.matrix)
    except ProblemError as error:
        raise CommandFailed(str(error)) from error
    with compile_notice():
        found = sequence_jobs(matrix, stop_from(options), options.seed, threads=options.threads)
    numbers = [job + 1 for job in found.jobs]
    if options.json:
        print(json.dumps({"sequence": numbers, "switches": found.switches}))
    else:
        print("Sequence:", *numbers)
        proof = " (no sequence has fewer)" if found.switches == found.bound else ""
        print(f"Tool switches after the first filling: {found.switches}{proof}")
