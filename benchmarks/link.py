"""How soon the end of a load shows on its terminal, with many machines linked.

    python -m benchmarks.link [--machines 20] [--seconds 120]

`fmccell serve` runs on SQLite with its readers and its worker inside. Each machine has a cell of plant size, an agent
on loopback that also reports ten other values a second, and a terminal that polls as the page does.
"""

import argparse
import os
import re
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from random import Random
from threading import Event

import numpy as np

from benchmarks.load import BOARD, HTMX, processor_seconds
from fmccell.processes.process import migrate, open_site
from shopfloor.demo.agent import SmallAgent
from tests.operations.processes import Site, Visitor, eventually

SETTLING_SECONDS = 5
PATIENCE_SECONDS = 30


def add_cell(code: str, agent: SmallAgent) -> None:
    """Its first load is nearly through, and its machine says so."""
    from django.contrib.auth.models import User
    from django.utils import timezone

    from shopfloor.bookings.book import book
    from shopfloor.bookings.routine.work import do_task
    from shopfloor.demo.plant_cell import create_plant_cell
    from shopfloor.demo.site import afternoon_zone
    from shopfloor.floor.agenda import open_steps
    from shopfloor.link.linking import save_link
    from shopfloor.runs.queue import request_plan
    from shopfloor.runs.running import carry_out

    cell = create_plant_cell(afternoon_zone(timezone.now()), timezone.now(), code)
    cell.memberships.create(user=User.objects.get(), role="operator")
    carry_out(request_plan(cell, "First plan", "due-date").pk)
    while not (load := cell.loads.filter(state="running").first()):
        book(cell, "operator", do_task, task=open_steps(cell)[0].pk)
    cell.loads.filter(pk=load.pk).update(started_at=timezone.now() - 0.9 * load.length)
    agent.say(ControllerMode="AUTOMATIC", PalletId=str(load.pallet), Program=load.operation.program, Execution="ACTIVE")
    save_link(cell, "admin", cell.machines[0], {"address": agent.address})


def delay_of_the_end(code: str, agent: SmallAgent, browser: Visitor, ends_at: float, until: float) -> float:
    """The end falls anywhere between two polls."""
    seen, delay, ended, due = "", np.inf, None, time.monotonic() + Random(code).uniform(0, BOARD)
    while time.monotonic() < until or (delay == np.inf and time.monotonic() < ends_at + PATIENCE_SECONDS):
        if ended is None and ends_at < due:
            time.sleep(max(0.0, ends_at - time.monotonic()))
            ended = time.monotonic()
            agent.say(Execution="PROGRAM_COMPLETED")
            agent.say(Execution="READY")
        time.sleep(max(0.0, due - time.monotonic()))
        board, due = browser.get(f"/cells/{code}/terminal/", params={"seen": seen}, headers=HTMX), due + BOARD
        board.raise_for_status()
        seen = found[1] if (found := re.search(r'name="seen" value="([^"]*)"', board.text)) else seen
        if ended and "Finished cutting" in board.text:
            delay = min(delay, time.monotonic() - ended)
    return delay


def chatter(agents: list[SmallAgent], stopping: Event) -> None:
    while not stopping.wait(0.1):
        for agent in agents:
            agent.say(LineNumber=str(agent.next))


def measure(site: Site, options: argparse.Namespace) -> None:
    from django.contrib.auth.models import User

    from shopfloor.models import Booking, PlanRun

    User.objects.create_user("operator", password="operator")
    agents = {f"C{number}": SmallAgent() for number in range(options.machines)}
    for code, agent in agents.items():
        agent.start()
        add_cell(code, agent)
    web = site.serve()
    web.said("engine is ready", seconds=900)
    eventually(lambda: site.visitor().get("/healthz").json().get("machines") == "ok")
    cookies, chance, stopping = site.visitor().signed_in("operator").cookies, Random(0), Event()
    used, start = processor_seconds(web.pid), time.monotonic()
    until = start + SETTLING_SECONDS + options.seconds
    with ThreadPoolExecutor(len(agents) + 1) as pool:
        pool.submit(chatter, list(agents.values()), stopping)
        coming = []
        for code, agent in agents.items():
            browser, ends_at = site.visitor(), until - chance.uniform(0, options.seconds)
            browser.cookies.update(cookies)
            coming.append(pool.submit(delay_of_the_end, code, agent, browser, ends_at, until))
        try:
            delays = [one.result() for one in coming]
        finally:
            stopping.set()
    cores = (processor_seconds(web.pid) - used) / (time.monotonic() - start)
    print(f"{len(delays)} ends showed after {np.median(delays):.1f} s at the median, and {max(delays):.1f} s at worst")
    print(f"{Booking.objects.filter(who=Booking.MACHINE).count()} bookings by the machines", end="; ")
    print(f"{PlanRun.objects.exclude(reason='First plan').count()} new plans asked for; {cores:.1f} cores in use")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--machines", type=int, default=20)
    parser.add_argument("--seconds", type=float, default=120, help="over which the ends are spread")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        own = {"DATABASE_URL": "", "FMCCELL_DATA_DIR": f"{folder}/data", "FMCCELL_PULSE_SECONDS": ""}
        os.environ.update(own, DJANGO_SETTINGS_MODULE="fmccell.settings", REDIS_URL="", FMCCELL_LOG_LEVEL="warning")
        open_site()
        migrate()
        with Site(Path(folder), **own) as site:
            measure(site, options)


if __name__ == "__main__":
    main()
