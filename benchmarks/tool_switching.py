"""Holds `fmccell sequence` against the published record: python -m benchmarks.tool_switching FOLDER

The folder holds matrix files named like `catanzaro-C1-cap1.txt` and `mecler-F1-cap1.txt`. Every answer is counted
again by plain KTNS. With --hgs, a built HGS-SSP runs on each instance after this search has finished with it.
"""

import re
import subprocess
import tempfile
import time
from argparse import ArgumentParser, Namespace
from collections import defaultdict
from dataclasses import dataclass
from pathlib import Path
from statistics import mean

import numpy as np

from planning.rulebook.model.problem import ProblemError
from shopfloor.engine.annealing.stopping import Stop
from shopfloor.engine.switching import sequence_jobs, switches_by_ktns
from shopfloor.engine.switching.tool_matrix import ToolMatrix, read_matrix

# By rising capacity. Catanzaro: the mean run of HGS-SSP over each group's ten instances (Mecler, Subramanian and Vidal
# 2021, as transcribed in github.com/clickbeast/Master-Thesis-SSP). Mecler: the best of ten parallel-tempering runs on
# each group's first instance (Almeida, Lima and Carvalho, github.com/ALBA-CODES/FMS).
PUBLISHED = {
    "catanzaro-C": (83.50, 65.43, 46.66, 26.32),
    "catanzaro-D": (176.71, 150.45, 120.61, 84.66),
    "mecler-F1": (248, 185, 138, 105),
    "mecler-F2": (414, 318, 245, 189),
    "mecler-F3": (589, 463, 370, 300),
}
NAME = re.compile(r"(?:(catanzaro-[CD])\d+|(mecler-F[123]))-cap([1-4])")


@dataclass(frozen=True)
class Family:
    seconds: float
    instances: int  # Behind one published figure.


FAMILIES = {"catanzaro": Family(seconds=10, instances=10), "mecler": Family(seconds=30, instances=1)}


def run_ours(matrix: ToolMatrix, seconds: float, options: Namespace) -> tuple[int, str]:
    sequence_jobs(matrix, Stop(iterations=0))  # Compiling is not timed.
    began, cpu = time.perf_counter(), time.process_time()
    found = sequence_jobs(matrix, Stop(seconds, options.iterations), options.seed, threads=options.threads)
    took = f"{time.perf_counter() - began:.1f} s, {time.process_time() - cpu:.1f} s of CPU"
    if sorted(found.jobs) != list(range(len(matrix.needs))) or switches_by_ktns(matrix, found.jobs) != found.switches:
        raise SystemExit(f"KTNS does not confirm {found}")
    return found.switches, f"{found.switches:>4} ({took})"


def run_hgs(matrix: ToolMatrix, options: Namespace) -> str:
    """HGS-SSP takes no time limit and answers only at its end, so a run that is cut off has no result."""
    with tempfile.TemporaryDirectory() as folder:
        header = "\n".join(map(str, (*matrix.needs.shape, matrix.capacity)))
        np.savetxt(Path(folder, "instance"), matrix.needs.T, fmt="%d", header=header, comments="")
        answer = Path(folder, "answer")
        command = [options.hgs.resolve(), folder, "instance", answer, str(options.seed + 1)]  # Its seed 0 is the clock.
        try:
            subprocess.run(command, timeout=options.hgs_seconds, check=True, capture_output=True)
            switches, cpu = map(float, answer.read_text().split(","))
        except subprocess.TimeoutExpired:
            return f"no answer in {options.hgs_seconds:g} s"
        except (OSError, ValueError, subprocess.CalledProcessError) as error:
            raise SystemExit(f"{options.hgs} did not run as HGS-SSP does: {error}") from error
    return f"{switches:g} ({cpu:.1f} s of CPU)"


def summarise(results: dict[tuple[str, int], list[int]]) -> None:
    print("\nWhole groups only:\n\n| Group | Capacity | Switches | Published | Gap |\n|---|---|---|---|---|")
    gaps = defaultdict(list)
    for (group, capacity), switches in sorted(results.items()):
        family = group.split("-")[0]
        if len(switches) == FAMILIES[family].instances:
            published = PUBLISHED[group][capacity - 1]
            gaps[family].append(mean(switches) / published - 1)
            print(f"| {group} | {capacity} | {mean(switches):g} | {published:g} | {gaps[family][-1]:+.2%} |")
    for family, each in gaps.items():
        above = sum(gap > 1e-9 for gap in each)
        print(f"\n{family}: mean gap {mean(each):+.2%}; {above} of {len(each)} above the published figure")


def parse_options() -> Namespace:
    parser = ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--only", default="*", metavar="PATTERN", help="such as 'mecler-*'")
    parser.add_argument("--seconds", type=float, help="for each instance (default: 10 for Catanzaro, 30 for Mecler)")
    parser.add_argument("--iterations", type=int, help="moves in place of a time: the same result on any machine")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--threads", type=int)
    parser.add_argument("--hgs", type=Path, metavar="PROGRAM", help="a built HGS-SSP")
    parser.add_argument("--hgs-seconds", type=float, default=600, help="when to cut it off (default: 600)")
    return parser.parse_args()


def main() -> None:
    options = parse_options()
    results = defaultdict(list)
    for path in sorted(options.folder.glob("*.txt")):
        if not (name := NAME.fullmatch(path.stem)) or not Path(path.stem).match(options.only):
            continue
        try:
            matrix = read_matrix(path)
        except ProblemError as error:
            raise SystemExit(f"{path}: {error}") from error
        switches, line = run_ours(matrix, options.seconds or FAMILIES[path.stem.split("-")[0]].seconds, options)
        results[name[1] or name[2], int(name[3])].append(switches)
        print(f"{path.stem:<20}{line}", *(["  HGS-SSP:", run_hgs(matrix, options)] if options.hgs else []), flush=True)
    if not results:
        raise SystemExit(f"No benchmark instance in {options.folder} matches {options.only}.")
    summarise(results)


if __name__ == "__main__":
    main()
