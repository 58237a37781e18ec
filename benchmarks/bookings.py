"""How fast a booking answers, and what it then costs a terminal to show the result.

    python -m benchmarks.bookings [--history 50000]

Every step of a plan for the plant-size demo cell is booked in turn, at its planned time: half of them by API and half
from the terminal. Requests pass through all middleware, without a network. It runs on a SQLite database of its own, or
on the empty database that FMCCELL_BENCHMARK_DATABASE_URL names.
"""

import argparse
import time
from collections import defaultdict
from collections.abc import Callable
from datetime import UTC, datetime, timedelta
from statistics import median, quantiles
from typing import TYPE_CHECKING, Any

import time_machine

from benchmarks.own_site import own_site

if TYPE_CHECKING:
    from planning.models import Cell

MONDAY_MORNING = datetime(2027, 1, 11, 5, tzinfo=UTC)
BOOKINGS_A_DAY = 140


class Stopwatch:
    def __init__(self) -> None:
        self.wall: dict[str, list[float]] = defaultdict(list)
        self.processor: dict[str, list[float]] = defaultdict(list)

    def time(self, label: str, status: int, request: Callable[..., Any], *arguments: Any, **options: Any) -> Any:
        started, used = time.perf_counter(), time.process_time()
        reply = request(*arguments, **options)
        self.wall[label].append(1000 * (time.perf_counter() - started))
        self.processor[label].append(1000 * (time.process_time() - used))
        assert reply.status_code == status, (label, reply.content)
        return reply

    def report(self) -> None:
        print(f"{'Milliseconds':<28}{'Requests':>9}{'Median':>9}{'95%':>9}{'Worst':>9}{'CPU':>9}")
        for label, wall in self.wall.items():
            figures = (median(wall), quantiles(wall, n=20)[-1], max(wall), median(self.processor[label]))
            print(f"{label:<28}{len(wall):>9}" + "".join(f"{figure:>9.0f}" for figure in figures))


def planned_cell(history: int) -> "Cell":
    from shopfloor.demo.plant_cell import create_plant_cell
    from shopfloor.models import Booking
    from shopfloor.runs.running import carry_out

    cell = create_plant_cell("Europe/Amsterdam", MONDAY_MORNING)
    moments = (MONDAY_MORNING - timedelta(days=(history - number) / BOOKINGS_A_DAY) for number in range(history))
    Booking.objects.bulk_create(
        Booking(cell=cell, kind="clamp", text="Earlier", who="operator", at=at, booked_at=at, shift_day=at.date())
        for at in moments
    )
    carry_out(cell.plan_runs.create(reason="Benchmark", method="stepwise").pk)
    return cell


def work_the_plan(cell: "Cell", move_clock: Callable[[datetime], None]) -> Stopwatch:
    from django.contrib.auth.models import User
    from django.test import Client

    from planning.access.tokens import issue_token
    from shopfloor.floor.agenda import open_steps

    user, terminal, watch = (
        User.objects.create_superuser("operator"),
        Client(headers={"HX-Request": "true"}),
        Stopwatch(),
    )
    terminal.force_login(user)
    api = Client(headers={"Authorization": f"Token {issue_token(user, 'Benchmark')}"})
    screen, bookings = f"/cells/{cell.code}/terminal/", f"/api/v1/cells/{cell.code}/bookings/"
    terminal.get(screen)
    for number, step in enumerate(open_steps(cell)):
        move_clock(step.start)
        body = {"task": step.pk, "strict": True}
        if number % 2:
            watch.time("Booking at the terminal", 200, terminal.post, f"{screen}book/task/", body)
        else:
            key = {"Idempotency-Key": str(number)}
            watch.time("Booking by API", 201, api.post, bookings, body, "application/json", headers=key)
        board = watch.time("Now, after a booking", 200, terminal.get, screen).text
        seen = board.partition('name="seen" value="')[2].partition('"')[0]
        watch.time("Poll, with nothing new", 204, terminal.get, screen, {"seen": seen})
    assert not cell.orders.filter(status="released").exists()
    return watch


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--history", type=int, default=50_000, help="earlier bookings; the default is about a year")
    options = parser.parse_args()
    with own_site(), time_machine.travel(MONDAY_MORNING, tick=False) as clock:
        work_the_plan(planned_cell(options.history), clock.move_to).report()


if __name__ == "__main__":
    main()
