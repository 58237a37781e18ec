"""An operator's taps for each load, over a late shift of the demo's plant: python -m benchmarks.taps [--seeds N]

Each seed draws another plant. The operator follows the cards, and books a load that ends meanwhile beside its card.
With --tombstones it is a day and a morning in the tombstone shop. The exit status is 1 if a target is missed.
"""

import sys
from argparse import ArgumentParser
from collections import Counter
from collections.abc import Callable, Sequence
from datetime import UTC, datetime, timedelta
from typing import TYPE_CHECKING
from unittest.mock import patch

import time_machine
from shopfloor.engine.stopping import Stop

from benchmarks.own_site import own_site

if TYPE_CHECKING:
    from planning.models import Cell
    from shopfloor.models import PlanTask

START, END = (datetime(2027, 1, 11, hour, tzinfo=UTC) for hour in (14, 22))
MOVES = 100_000  # For a plan. Unlike seconds, they give the same shift on any machine.
TARGET = 4


def work_the_shift(cell: "Cell", move_clock: Callable[[datetime], None]) -> Counter[str]:
    """The taps, by the work that leads them."""
    from django.contrib.auth.models import User
    from django.test import Client
    from django.utils import timezone

    from shopfloor.runs.running import carry_out
    from shopfloor.terminal.cards.card import ids_of
    from shopfloor.terminal.cards.now import Now

    terminal, taps = Client(headers={"HX-Request": "true"}), Counter[str]()
    terminal.force_login(User.objects.create_superuser(f"operator of {cell.code}"))

    def look(moment: datetime) -> Now:
        for run in cell.plan_runs.filter(status="queued"):
            carry_out(run.pk)
        move_clock(max(moment, timezone.now()))
        cell.refresh_from_db()
        return Now(cell, timezone.now())

    def tap(steps: Sequence["PlanTask"], pallet: int | None = None) -> None:
        form = {"tasks": ids_of(steps), "strict": True, "anyway": True, "pallet": pallet or ""}
        reply = terminal.post(f"/cells/{cell.code}/terminal/book/task/", form)
        assert reply.status_code == 200, reply.text
        by_hand = [step for step in steps if step.kind not in step.MACHINE_KINDS]
        taps["Ends and starts" if not by_hand else "Tools" if by_hand[0].tool else "Pallets"] += 1

    while (now := look(START)).steps:
        ends = now.floor.running and now.floor.running.running_until
        due = min(now.card.steps[0].start if now.card else END, ends or END)
        if max(due, now.time) >= END:
            break
        now = look(due)
        assert now.card
        done = now.time + sum((step.length for step in now.card.steps), timedelta())
        running = None if any(step.kind == "end_load" for step in now.card.steps) else now.floor.running
        while running and running.running_until and running.running_until < done:
            spindle = look(running.running_until).spindle
            tap(spindle.change_over or [step for step in [spindle.end] if step])
            running = cell.loads.filter(state="running").first()
        move_clock(done)
        tap(now.card.steps, now.card.pallet)
    return taps


def main() -> None:
    parser = ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=10)
    parser.add_argument("--tombstones", action="store_true")
    parser.add_argument("--moves", type=int, default=MOVES, help="for each plan")
    options = parser.parse_args()
    with own_site(), patch("shopfloor.runs.running.Stop", lambda *_, **__: Stop(iterations=options.moves)):
        from benchmarks.taps_of_visits import report

        sys.exit(not (report() if options.tombstones else report_on_the_plant(range(options.seeds))))


def report_on_the_plant(seeds: range) -> bool:
    from shopfloor.demo.plant_cell import create_plant_cell

    kinds, figures = ("Pallets", "Tools", "Ends and starts"), []
    print("| Seed | Loads clamped | Loads started |", " | ".join(kinds), "| Taps a load | Met |\n" + "|---" * 8 + "|")
    for seed in seeds:
        with time_machine.travel(START, tick=False) as clock:
            cell = create_plant_cell("UTC", START, f"S{seed}", seed)
            cell.plan_runs.create(reason="Benchmark", method=cell.method)
            taps = work_the_shift(cell, clock.move_to)
        clamped, loads = (cell.bookings.filter(kind=kind).count() for kind in ("clamp", "start_load"))
        figures.append((taps.total(), loads))
        met = "Yes" if taps.total() <= TARGET * loads else "**No**"
        row = seed, clamped, loads, *(taps[kind] for kind in kinds), f"{taps.total() / loads:.1f}", met
        print("|", " | ".join(map(str, row)), "|", flush=True)
    all_taps, all_loads = map(sum, zip(*figures, strict=True))
    print(f"\n{all_taps} taps for {all_loads} loads: {all_taps / all_loads:.2f} a load, against a target of {TARGET}.")
    return all(taps <= TARGET * loads for taps, loads in figures)


if __name__ == "__main__":
    main()
