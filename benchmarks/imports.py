"""How long a daily list takes to import, and how that grows with its rows.

    python -m benchmarks.imports [--rows 1000 10000 100000]

It runs on a SQLite database of its own, or on the empty database that FMCCELL_BENCHMARK_DATABASE_URL names.
"""

import argparse
import io
import time
from collections.abc import Iterator
from datetime import date, timedelta

from benchmarks.own_site import own_site

HEADER = ("ORDNO", "FITEM", "FDESC", "ORQTY", "QTDEV", "QTYRC", "ODUDT", "OSTAT")
ORDERS_PER_ITEM = 10


def orders(count: int, delay: int = 0) -> Iterator[tuple[object, ...]]:
    for number in range(count):
        item, due = number // ORDERS_PER_ITEM, date(2027, 1, 4) + timedelta(days=number % 90 + delay)
        yield (
            f"M{number:06}",
            f"{item:06}",
            f"Gehäuse {item}",
            3 + number % 20,
            0,
            number % 5 // 4,
            f"1{due:%y%m%d}",
            10,
        )


def mapics_export(count: int, delay: int = 0) -> bytes:
    """As CPYTOIMPF writes it: quoted, padded, with decimals, in EBCDIC."""
    line = '"{}","{:<15}","{:<30}",{:<12.3f},{:<12.3f},{:<12.3f},{:<9},"{}"'
    return "\r\n".join([",".join(HEADER), *(line.format(*row) for row in orders(count, delay))]).encode("cp037")


def workbook(count: int) -> bytes:
    import openpyxl

    book, content = openpyxl.Workbook(), io.BytesIO()
    for row in (HEADER, *orders(count)):
        book.worksheets[0].append(row)
    book.save(content)
    return content.getvalue()


def nc_program(size: int) -> bytes:
    """Of that many bytes, with a tool change after every 10,000 moves."""
    moves = "".join(f"N{n} G1 X{n % 977}.125 Y-{n % 311}.5 Z3.\n" for n in range(10_000))
    return "".join(f"T{tool + 1} M6\n{moves}" for tool in range(size // len(moves))).encode()


def measure(sizes: list[int]) -> None:
    from planning.imports.importing import offer
    from planning.models import Cell
    from planning.reader.limits import MAX_BYTES, MAX_PROGRAM_LINES, MAX_PROGRAM_STEPS, MAX_ROWS

    def timed(label: str, code: str, content: bytes, kind: str = "orders") -> None:
        cell, _ = Cell.objects.get_or_create(code=code, name=code)
        wall, processor = time.perf_counter(), time.process_time()
        run = offer(cell, "benchmark", kind, content)
        wall, processor = time.perf_counter() - wall, time.process_time() - processor
        print(f"{label:<36}{wall:>9.2f}{processor:>9.2f}  {run.summary[:44]}", flush=True)

    offer(Cell.objects.create(code="WARM"), "benchmark", "orders", workbook(10))
    print(f"{'File':<36}{'Seconds':>9}{'CPU':>9}  Outcome")
    for count in sizes:
        timed(f"{count:,} orders, new", f"CSV{count}", mapics_export(count))
        timed(f"{count:,} orders, the same again", f"CSV{count}", mapics_export(count))
        timed(f"{count:,} orders, all changed", f"CSV{count}", mapics_export(count, delay=1))
    timed("10,000 orders, new, xlsx", "XLSX", workbook(10_000))
    timed("An NC program of 20 MB", "NC", nc_program(MAX_BYTES), "programs")
    timed("Too many lines of NC code", "NC", b"M6\n" * (MAX_PROGRAM_LINES + 2), "programs")
    timed("Too many NC blocks", "NC", b"T1 M6\n" * (MAX_PROGRAM_STEPS + 1), "programs")
    timed("Too many rows", "LARGE", mapics_export(MAX_ROWS + 1))
    timed("Too many bytes", "LARGE", bytes(MAX_BYTES + 1))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--rows", type=int, nargs="+", default=[1000, 10_000, 100_000])
    sizes = parser.parse_args().rows
    with own_site():
        measure(sizes)


if __name__ == "__main__":
    main()
