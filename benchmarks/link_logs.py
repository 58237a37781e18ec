"""Replays a recorded day of a real control through an agent, against a cell with nine loads clamped.

    python -m benchmarks.link_logs LOG.txt.gz [--minutes 20] [--programs NAME …]

A log has an adapter's lines, as `time|name|value|name|value…`. The clock is moved along with it, the agent is read
after every change and at least twice a minute, and nobody answers the questions. It needs the test tools.
"""

import argparse
import gzip
import os
from collections.abc import Iterator
from contextlib import suppress
from datetime import UTC, datetime, timedelta
from itertools import cycle
from pathlib import Path

import time_machine

from benchmarks.own_site import own_site
from shopfloor.demo.agent import SmallAgent

LOADS = 9
STRIDE, LONGEST_PAUSE = timedelta(seconds=30), timedelta(hours=2)
# As the adapters of Hurco, Mazak, Mikron and Okuma name them.
NAMES = {
    "Execution": ("Program_Status", "execution", "pexecution"),
    "Program": ("Program_Name_Running", "program", "pprogram"),
    "ControllerMode": ("mode", "pmode"),
    "PalletId": ("pallet_num", "p1PalletID"),
    "EmergencyStop": ("EStop_State", "estop"),
}
TAGS = {name: tag for tag, names in NAMES.items() for name in names}


def reports(log: Path) -> Iterator[tuple[datetime, dict[str, str]]]:
    with gzip.open(log, "rt", errors="replace") as lines:
        for stamp, *rest in (line.rstrip("\r\n").split("|") for line in lines):
            if values := {
                TAGS[name]: value for name, value in zip(rest[::2], rest[1::2], strict=False) if name in TAGS
            }:
                with suppress(ValueError):
                    yield datetime.fromisoformat(stamp).replace(tzinfo=UTC), values


def replay(options: argparse.Namespace, clock: time_machine.Traveller) -> None:
    from django.utils import timezone

    from shopfloor.link.following import Follower
    from shopfloor.link.linking import save_link
    from tests.link.machine import booked, clamped, questions
    from tests.shop import make_cell, plan_now

    cell, agent = make_cell(pallet_places=LOADS, time_zone="UTC"), SmallAgent()
    cell.fixtures.filter(code="A").update(count=LOADS)
    for number, program in zip(range(1, LOADS + 1), cycle(options.programs)):
        clamped(cell, f"L{number}", program, options.minutes)
    plan_now(cell, "due-date")
    agent.start()
    follower = Follower(save_link(cell, "admin", cell.machines[0], {"address": agent.address}).pk)
    follower.poll()
    last = None
    for stamp, values in reports(options.log):
        # Where the log's time runs backwards, ours does not.
        until = timezone.now() + min(LONGEST_PAUSE, max(timedelta(), stamp - (last or stamp)))
        while timezone.now() + STRIDE < until:
            clock.shift(STRIDE)
            follower.poll()
        clock.move_to(until)
        agent.say(stamp, **values)
        follower.poll()
        last = stamp
    print(*booked(cell), sep="\n")
    print(f"{cell.machine_runs.count()} runs, {cell.loads.filter(state='machined').count()} loads booked as cut")
    print(*(f"Still asked: {doubt}" for doubt in questions(cell)), sep="\n")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("log", type=Path)
    parser.add_argument("--minutes", type=float, default=20, help="of each load")
    parser.add_argument("--programs", nargs="+", default=[""], help="of the loads in turn (default: none)")
    options = parser.parse_args()
    os.environ["FMCCELL_LOG_LEVEL"] = "warning"
    with own_site(), time_machine.travel(next(reports(options.log))[0], tick=False) as clock:
        replay(options, clock)


if __name__ == "__main__":
    main()
