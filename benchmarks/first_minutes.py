"""How long a new user waits: python -m benchmarks.first_minutes [CHECKOUT ...]

Each checkout, or this one, starts with nothing compiled and no data. Times run from the start of the command.
The CPU seconds are those of all its processes, and are read as Linux keeps them.
"""

import compileall
import os
import resource
import subprocess
import sys
import tempfile
import time
from argparse import ArgumentParser
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from pathlib import Path

import requests

FMCCELL = [sys.executable, "-m", "fmccell"]
POLL_SECONDS, PATIENCE_SECONDS = 0.7, 900  # A page asks for its plan as often.

Wait = tuple[float, float]  # On the clock, and of CPU.


def settings(checkout: Path, cache: str) -> dict[str, str]:
    inherited = {name: value for name, value in os.environ.items() if not name.startswith(("FMCCELL_", "DJANGO_"))}
    return inherited | {"PYTHONPATH": str(checkout), "PYTHONUNBUFFERED": "1", "NUMBA_CACHE_DIR": cache}


def cpu_seconds(process: int | str) -> float:
    ticks = Path(f"/proc/{process}/stat").read_text().rpartition(")")[2].split()[11:15]
    children = Path(f"/proc/{process}/task/{process}/children").read_text().split()
    return sum(map(int, ticks)) / os.sysconf("SC_CLK_TCK") + sum(map(cpu_seconds, children))


class Demo:
    def __init__(self, server: subprocess.Popen[str]) -> None:
        self.server, self.began, self.planner = server, time.monotonic(), requests.Session()
        self.planner.trust_env = False
        self.token, self.address = self.said("API token"), self.said("Serving on")

    def said(self, start: str) -> str:
        for line in self.server.stdout or ():
            if line.startswith(start):
                return line.split()[-1]
        raise SystemExit(f"The demo ended before it said {start!r}.")

    def waited(self) -> Wait:
        return time.monotonic() - self.began, cpu_seconds(self.server.pid)

    def open(self, page: str) -> Wait:
        self.planner.get(self.address + page, timeout=PATIENCE_SECONDS).raise_for_status()
        return self.waited()

    def sign_in(self) -> Wait:
        form = {"username": "planner", "password": "planner", "csrfmiddlewaretoken": self.planner.cookies["csrftoken"]}
        if "sign-in" in self.planner.post(f"{self.address}sign-in/", form, timeout=PATIENCE_SECONDS).url:
            raise SystemExit("The planner cannot sign in.")
        return self.waited()

    def first_plan(self) -> Wait:
        address, key = f"{self.address}api/v1/cells/EXAMPLE/plans/current/", {"Authorization": f"Token {self.token}"}
        while not self.planner.get(address, headers=key, timeout=PATIENCE_SECONDS).ok:
            if time.monotonic() - self.began > PATIENCE_SECONDS:
                raise SystemExit("The first plan does not come.")
            time.sleep(POLL_SECONDS)
        return self.waited()


@contextmanager
def demo_of(checkout: Path, cache: str) -> Iterator[Demo]:
    command, variables = [*FMCCELL, "demo", "--port", "0"], settings(checkout, cache)
    with subprocess.Popen(
        command, cwd=checkout, env=variables, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True
    ) as server:
        try:
            yield Demo(server)
        finally:
            server.terminate()


def solve_the_example(checkout: Path, cache: str) -> Wait:
    def now() -> Wait:
        return time.monotonic(), sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])

    command, began = [*FMCCELL, "solve", "shopfloor/demo/worked-example.json"], now()
    subprocess.run(command, cwd=checkout, env=settings(checkout, cache), capture_output=True, check=True)
    return now()[0] - began[0], now()[1] - began[1]


def measure(checkout: Path) -> Iterator[tuple[str, Wait]]:
    for package in ("fmccell", "planning", "shopfloor"):
        compileall.compile_dir(checkout / package, quiet=1)  # As installing does.
    with tempfile.TemporaryDirectory() as cache:
        with ThreadPoolExecutor() as meanwhile, demo_of(checkout, cache) as demo:
            yield "Demo: first page", demo.open("sign-in/")
            yield "Demo: signed in", demo.sign_in()
            demo.open("cells/FMC/release/")
            proposal = meanwhile.submit(demo.open, "cells/FMC/release/proposal/")
            yield "Demo: first plan", demo.first_plan()
            yield "Demo: first proposal for a release", proposal.result()
        with demo_of(checkout, cache) as demo:
            yield "Demo, compiled: first page", demo.open("sign-in/")
            yield "Demo, compiled: signed in", demo.sign_in()
            yield "Demo, compiled: first plan", demo.first_plan()
    with tempfile.TemporaryDirectory() as cache:
        yield "`fmccell solve`, with its 10 s of search", solve_the_example(checkout, cache)


def main() -> None:
    parser = ArgumentParser(description=__doc__)
    parser.add_argument("checkouts", nargs="*", type=Path, default=[Path(__file__).parents[1]])
    print("| Checkout | Wait | Seconds | CPU seconds | Seconds against the first checkout |\n|---|---|---|---|---|")
    first: dict[str, float] = {}
    for checkout in map(Path.resolve, parser.parse_args().checkouts):
        for name, (seconds, cpu) in measure(checkout):
            share = seconds / first.setdefault(name, seconds)
            print(f"| {checkout.name} | {name} | {seconds:.1f} | {cpu:.1f} | {share:.0%} |", flush=True)


if __name__ == "__main__":
    main()
