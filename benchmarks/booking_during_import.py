"""How long an operator waits for a booking while the largest files are imported.

    python -m benchmarks.booking_during_import [--rows 100000]

`fmccell serve` runs on loopback, on a SQLite database of its own or on the empty database that
FMCCELL_BENCHMARK_DATABASE_URL names. The files go to the cell in which an operator books and undoes without pause.
"""

import argparse
import subprocess
import sys
import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from pathlib import Path
from statistics import median

import requests

from benchmarks.imports import mapics_export
from benchmarks.own_site import own_site

PAUSE_SECONDS = 0.05


def files(count: int) -> Iterator[tuple[str, str, bytes]]:
    def table(header: str, line: str) -> bytes:
        return "\n".join([header, *(line.format(number) for number in range(count))]).encode()

    other_orders = table("order,item,quantity,due", "N{0},I{0},1,1270301")
    yield "Orders, checked only", "orders/?check=1", mapics_export(count)
    yield "Orders, new", "orders/?confirm=1", mapics_export(count)
    yield "Orders, the same again", "orders/", mapics_export(count)
    yield "Orders, all changed", "orders/", mapics_export(count, delay=1)
    yield "Orders, all replaced, an item each", "orders/", other_orders  # It waits, and is then confirmed.
    yield "Routings, an item each", "routings/", table("item,operation,minutes,fixture,tools", "R{0},10,30,A,T1 T2")


@contextmanager
def served() -> Iterator[str]:
    command = [sys.executable, str(Path(__file__).parents[1] / "manage.py"), "serve", "--port", "0"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True) as server:
        try:
            assert server.stdout
            address = next(line for line in server.stdout if line.startswith("Serving on")).split()[-1]
            while not requests.get(f"{address}healthz", timeout=60).ok:
                time.sleep(1)
            yield address
        finally:
            server.terminate()


def measure(count: int) -> None:
    from django.contrib.auth.models import User
    from django.utils import timezone

    from planning.access.tokens import issue_token
    from shopfloor.demo.plant_cell import create_plant_cell

    cell = create_plant_cell("Europe/Amsterdam", timezone.now())
    headers = {"Authorization": f"Token {issue_token(User.objects.create_superuser('operator'), 'Benchmark')}"}
    load = cell.loads.filter(state="waiting", operation__position=1).values_list("pk", flat=True)[0]
    with served() as address, ThreadPoolExecutor(1) as erp:
        api = f"{address}api/v1/cells/{cell.code}/"

        def post(path: str, **body: object) -> tuple[float, dict]:
            began = time.perf_counter()
            reply = requests.post(api + path, headers=headers, timeout=600, **body)
            if reply.status_code == 409 and reply.json()["code"] == "needs_confirmation":
                waiting = requests.get(f"{api}imports/?outcome=waiting", headers=headers, timeout=600).json()
                _, confirmed = post(f"imports/history/{waiting['results'][0]['id']}/confirm/")
                return time.perf_counter() - began, confirmed
            assert reply.ok, reply.text
            return time.perf_counter() - began, reply.json()

        print(f"{'File':<38}{'Import, s':>10}{'Bookings':>10}{'Median, s':>11}{'Longest, s':>12}")
        for label, path, content in files(count):
            sending, waits = erp.submit(post, f"imports/{path}", data=content), []
            while not sending.done():
                wait, booking = post("bookings/work/", json={"kind": "clamp", "load": load})
                waits += [wait, post(f"bookings/{booking['id']}/undo/")[0]]
                time.sleep(PAUSE_SECONDS)
            seconds = sending.result()[0]
            print(f"{label:<38}{seconds:>10.1f}{len(waits):>10}{median(waits):>11.2f}{max(waits):>12.2f}", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--rows", type=int, default=100_000)
    count = parser.parse_args().rows
    with own_site():
        measure(count)


if __name__ == "__main__":
    main()
