"""A busy plant on loopback: terminals poll and book, planners read their pages, and two workers plan without pause.

    python -m benchmarks.load postgresql://user@127.0.0.1/postgres [--cells 20] [--terminals 40] [--seconds 120]

It needs Linux, makes and drops a database on that server, and starts its own redis-server. Every client keeps to a
fixed timetable and times a request from when it was due, so a slow server cannot lighten its own load.
"""

import argparse
import os
import re
import sys
import tempfile
import time
from collections import Counter, defaultdict
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from itertools import cycle
from pathlib import Path
from random import Random
from typing import Any

import numpy as np
import requests

from fmccell.processes.process import migrate, open_site
from tests.operations.processes import Site, Visitor, new_database

# Seconds between requests. The polls are those of the pages; real operators book several times less often.
BOARD, STATUS, BOOKING, PLANNER, REPLAN = 3, 3, 60, 2, 3
PLANNERS = 5
HTMX = {"HX-Request": "true"}
PAGES = ("release/", "plan/", "plan/matrix/", "plan/timeline/", "capacity/", "terminal/")


class Tally:
    def __init__(self) -> None:
        self.milliseconds: dict[str, list[float]] = defaultdict(list)
        self.errors: list[str] = []
        self.refused: list[str] = []
        self.booked: list[int] = []

    def timed(self, kind: str, due: float, send: Callable[[], requests.Response]) -> requests.Response | None:
        try:
            answer = send()
        except requests.RequestException as error:
            self.errors.append(f"{kind}: {type(error).__name__}")
            return None
        label = f"{kind}, unchanged" if answer.status_code == 204 else kind
        self.milliseconds[label].append(1000 * (time.monotonic() - due))
        if answer.status_code == 409:
            self.refused.append(answer.json()["code"])
        elif answer.status_code >= 300 or answer.history:
            self.errors.append(f"{kind}: {answer.status_code}")
        return answer if answer.ok else None


class Terminal:
    def __init__(self, code: str, browser: Visitor, api: Visitor, tally: Tally) -> None:
        self.pages, self.resources = f"/cells/{code}/", f"/api/v1/cells/{code}/"
        self.browser, self.api, self.tally, self.seen = browser, api, tally, ""

    def fetch(self, kind: str, due: float, path: str, **options: Any) -> requests.Response | None:
        return self.tally.timed(kind, due, lambda: self.browser.get(self.pages + path, **options))

    def poll_board(self, due: float) -> None:
        board = self.fetch("Terminal board", due, "terminal/", params={"seen": self.seen}, headers=HTMX)
        if board and (seen := re.search(r'name="seen" value="([^"]*)"', board.text)):
            self.seen = seen[1]

    def poll_status(self, due: float) -> None:
        """As a planner's open page does. A terminal hears of plan runs with its board."""
        self.fetch("Plan status", due, "plan/status/", headers=HTMX)

    def book(self, due: float) -> None:
        """By API, whose answer names the booking, so that it can be looked for afterwards."""
        steps = self.tally.timed("Next step", due, lambda: self.api.get(f"{self.resources}floor/steps/?page_size=1"))
        if steps and (results := steps.json()["results"]):
            address, body = f"{self.resources}bookings/", {"task": results[0]["id"]}
            if booking := self.tally.timed("Booking", time.monotonic(), lambda: self.api.post(address, json=body)):
                self.tally.booked.append(booking.json()["id"])

    def replan(self, due: float) -> None:
        self.tally.timed("Replan request", due, lambda: self.api.post(f"{self.resources}plans/"))


def repeat(job: Callable[[float], object], first: float, every: float, until: float) -> None:
    for due in np.arange(first, until, every):
        time.sleep(max(0.0, due - time.monotonic()))
        job(float(due))


def drive(site: Site, token: str, codes: list[str], options: argparse.Namespace) -> Tally:
    tally, chance, cookies = Tally(), Random(0), site.visitor().signed_in("operator").cookies
    terminals = []
    for _, code in zip(range(options.terminals), cycle(codes)):
        browser = site.visitor()
        browser.cookies.update(cookies)
        terminals.append(Terminal(code, browser, site.visitor().with_token(token), tally))
        terminals[-1].poll_board(time.monotonic())
    tally.milliseconds.clear()  # A running plant is measured, not forty terminals being switched on at once.
    jobs: list[tuple[Callable[[float], object], float]] = [
        (lambda due: chance.choice(terminals).fetch("Whole page", due, chance.choice(PAGES)), PLANNER),
        (lambda due: chance.choice(terminals).replan(due), REPLAN),
    ]
    jobs += [(terminal.poll_status, STATUS) for terminal in terminals[:PLANNERS]]
    for terminal in terminals:
        jobs += [(terminal.poll_board, BOARD), (terminal.book, BOOKING)]
    start = time.monotonic() + 1
    with ThreadPoolExecutor(len(jobs)) as pool:
        until = start + options.seconds
        clients = [pool.submit(repeat, job, start + chance.uniform(0, every), every, until) for job, every in jobs]
    for client in clients:
        client.result()
    return tally


def report(tally: Tally, plans_made: int) -> bool:
    from shopfloor.models import Booking, PlanRun

    print(f"{'Milliseconds':<28}{'Count':>7}{'Median':>8}{'95th':>8}{'Worst':>8}")
    everything = [taken for times in tally.milliseconds.values() for taken in times]
    for kind, times in [*sorted(tally.milliseconds.items()), ("All", everything)]:
        print(f"{kind:<28}{len(times):>7}" + "".join(f"{mark:>8.0f}" for mark in np.percentile(times, [50, 95, 100])))
    lost = len(set(tally.booked)) - Booking.objects.filter(pk__in=tally.booked).count()
    failed = PlanRun.objects.filter(status=PlanRun.Status.FAILED).count()
    print(f"{len(set(tally.booked))} bookings accepted, {lost} lost; refused: {dict(Counter(tally.refused)) or 0}")
    print(f"{plans_made} plans made, {failed} runs failed; errors: {dict(Counter(tally.errors)) or 0}")
    return not (lost or failed or tally.errors)


def processor_seconds(pid: int) -> float:
    """Of the process and its children."""
    user, system = Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()[11:13]
    children = Path(f"/proc/{pid}/task/{pid}/children").read_text().split()
    return (int(user) + int(system)) / os.sysconf("SC_CLK_TCK") + sum(map(processor_seconds, map(int, children)))


def measure(site: Site, options: argparse.Namespace) -> bool:
    from benchmarks.history import fill_site
    from planning.models import Cell
    from shopfloor.models import PlanRun

    token = fill_site(options.cells)
    codes = list(Cell.objects.values_list("code", flat=True))
    site.start_redis()
    processes = [site.serve(), site.start("worker"), site.start("worker")]
    site.start("beat")
    for process in processes:
        process.said("engine is ready", seconds=900)
    done = PlanRun.objects.filter(status=PlanRun.Status.DONE)
    before = done.count()
    print(f"Load average before the terminals start: {os.getloadavg()[0]:.1f}", flush=True)
    used = processor_seconds(processes[0].pid)
    tally = drive(site, token, codes, options)
    print(f"The web processes used {(processor_seconds(processes[0].pid) - used) / options.seconds:.0%} of a core")
    return report(tally, done.count() - before)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("server", help="a PostgreSQL address whose user may create databases")
    parser.add_argument("--cells", type=int, default=20)
    parser.add_argument("--terminals", type=int, default=40)
    parser.add_argument("--seconds", type=float, default=120)
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder, new_database(options.server) as url:
        own = {"DATABASE_URL": url, "FMCCELL_DATA_DIR": f"{folder}/data", "FMCCELL_PULSE_SECONDS": ""}
        os.environ.update(own, DJANGO_SETTINGS_MODULE="fmccell.settings", REDIS_URL="", FMCCELL_LOG_LEVEL="warning")
        open_site()
        migrate()
        with Site(Path(folder), **own) as site:
            sys.exit(0 if measure(site, options) else "Bookings were lost or requests failed.")


if __name__ == "__main__":
    main()
