"""How long the work on a whole large order holds its cell's lock.

    python -m benchmarks.large_order [--parts 400] [--repeats 3]

The order has two operations, with one part to a load, a monitored tool and a wait between them. Each request goes
through the API, without a network, on a fresh order. It runs on a SQLite database of its own, or on the empty database
that FMCCELL_BENCHMARK_DATABASE_URL names.
"""

import argparse
import time
from collections import defaultdict
from collections.abc import Callable
from datetime import timedelta
from statistics import median
from typing import Any

from benchmarks.own_site import own_site


class Trial:
    def __init__(self) -> None:
        from django.contrib.auth.models import User
        from django.test import Client

        from planning.access.tokens import issue_token

        token = issue_token(User.objects.create_superuser("planner"), "Benchmark")
        self.api = Client(headers={"Authorization": f"Token {token}"})
        self.figures: dict[str, list[tuple[float, float, int]]] = defaultdict(list)

    def open_cell(self, code: str, parts: int) -> None:
        from django.utils import timezone

        from planning.masterdata.shifts import THREE_SHIFTS, fill_days
        from planning.models import Cell
        from planning.release.loads import hand_to_cell
        from planning.rulebook.model.problem import Operation, Tool
        from shopfloor.demo.furnish import add_equipment, add_item

        self.cell, now = Cell.objects.create(code=code, name=code), timezone.now()
        fill_days(self.cell, range(5), THREE_SHIFTS)
        add_equipment(self.cell, [Tool("T1"), Tool("T2")], ["T1", "T2"], {"A": 2, "B": 2})
        self.cell.tools.update(life_minutes=10_000)
        first = Operation("10", 5, "A", ("T1",), tool_minutes={"T1": 2})
        item = add_item(self.cell, "I", "", [first, Operation("20", 5, "B", ("T2",), wait_minutes=30)])
        due = now.date() + timedelta(weeks=4)
        self.order = self.cell.orders.create(number="A", item=item, quantity=parts, due=due)
        hand_to_cell(self.order, due, now)

    def send(self, label: str, path: str, method: str = "post", **body: object) -> None:
        from django.db import connection

        queries = []

        def count(execute: Callable[..., Any], sql: str, *rest: Any) -> Any:
            queries.append(sql)
            return execute(sql, *rest)

        started, used = time.perf_counter(), time.process_time()
        with connection.execute_wrapper(count):
            reply = getattr(self.api, method)(f"/api/v1/cells/{self.cell.code}/{path}", body, "application/json")
        assert reply.status_code in (200, 201), (label, reply.content)
        if label:
            self.figures[label].append((time.perf_counter() - started, time.process_time() - used, len(queries)))

    def book_and_undo(self, label: str, path: str, **body: Any) -> None:
        self.send(label, path, **body)
        self.send(f"{label}, undone", f"bookings/{self.cell.bookings.filter(within=None).latest('pk').pk}/undo/")

    def run(self) -> None:
        from django.utils import timezone

        loads, now, parts = self.order.loads, timezone.now(), self.order.quantity
        self.book_and_undo("Finish", "bookings/finish-order/", order="A", unbooked=True)
        self.book_and_undo("First run", "disturbances/first-run/", order="A", operation="10")
        first = loads.get(operation__code="10", part=1)
        for kind in ("clamp", "start_load", "end_load"):
            self.send("", "bookings/work/", kind=kind, load=first.pk)
        self.book_and_undo("Unclamp one load", "bookings/work/", kind="unclamp", load=first.pk)
        loads.filter(operation__code="10").update(state="done", started_at=now, ended_at=now)
        loads.filter(operation__code="20").update(ready_at=now + timedelta(hours=1))
        self.book_and_undo("Wait over", "disturbances/wait-over/", load=loads.latest("pk").pk)
        self.book_and_undo("Scrap", "disturbances/scrap/", order="A", part=1)
        self.book_and_undo("Rework", "disturbances/rework/", order="A", part=1)
        self.order.item.operations.filter(code="20").update(wait_minutes=0)
        self.send("Take the routing", "orders/A/take-routing/")
        self.send("Lower the quantity to 1", "orders/A/", "patch", quantity=1)
        self.send("Raise it again", "orders/A/", "patch", quantity=parts)

    def report(self) -> None:
        print(f"{'Median':<28}{'Seconds':>9}{'CPU':>9}{'Queries':>9}")
        for label, figures in self.figures.items():
            wall, processor, queries = map(median, zip(*figures, strict=True))
            print(f"{label:<28}{wall:>9.2f}{processor:>9.2f}{queries:>9.0f}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--parts", type=int, default=400)
    parser.add_argument("--repeats", type=int, default=3)
    options = parser.parse_args()
    with own_site():
        trial = Trial()
        for repeat in range(options.repeats):
            trial.open_cell(f"C{repeat}", options.parts)
            trial.run()
        trial.report()


if __name__ == "__main__":
    main()
