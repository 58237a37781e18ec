"""`fmccell import KIND FILE`. With `--check` and no `--cell` it only reads the file, and needs no database."""

import json
import sys
from argparse import ArgumentParser, ArgumentTypeError, Namespace
from collections.abc import Iterator
from contextlib import nullcontext
from dataclasses import replace
from datetime import date
from pathlib import Path
from typing import Any, BinaryIO

from fmccell import CommandFailed
from planning.reader.formats.archives import IN_SEVERAL_FILES, ONE_AT_A_TIME, File, as_one
from planning.reader.kinds import KINDS
from planning.reader.read import read
from planning.reader.reading import as_table
from planning.reader.refusal import Fault, Refusal
from planning.reader.values.layout import (
    DATE_ORDERS,
    DECIMAL_MARKS,
    SETTINGS,
    STATUS_MEANINGS,
    StatedLayout,
    status_answer,
)
from planning.reader.values.units import TIME_BASES, TIME_UNITS

LISTED_CHANGES = 50
FOR_ONE_FILE = ("machine", "default_fixture", "statuses", "skip_bad_rows")


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("kind", choices=KINDS)
    parser.add_argument(
        "file", help="a table, a tool table, MTConnect XML, an NC program or a zip; - is standard input"
    )
    parser.add_argument("further_files", nargs="*", metavar="...", help="further NC programs")
    parser.add_argument("--cell", metavar="CODE", help="needed where the site has several")
    parser.add_argument("--check", action="store_true", help="only read the file; with --cell, say what would change")
    parser.add_argument("--json", action="store_true", help="print the rows as read, or the report, as JSON")
    parser.add_argument("--partial", action="store_true", help="close or remove nothing that the file leaves out")
    parser.add_argument("--confirm", action="store_true", help="accept a list that is empty or closes most orders")
    parser.add_argument("--create-missing", action="store_true", help="add the tools and fixtures that it names")
    parser.add_argument("--skip-bad-rows", action="store_true", help="of orders or jobs; their orders stay as they are")
    layout = parser.add_argument_group("where the file does not say it itself; these overrule the saved settings")
    layout.add_argument("--encoding", help="such as cp1250, or a CCSID such as 273")
    layout.add_argument("--date-order", choices=DATE_ORDERS)
    layout.add_argument("--decimal-mark", choices=DECIMAL_MARKS, metavar="MARK", help="a point or a comma")
    layout.add_argument("--sheet")
    layout.add_argument("--time-unit", choices=TIME_UNITS, help="of the times whose cell and heading state none")
    layout.add_argument("--time-per", choices=TIME_BASES, help="what a time is for, where its heading does not say")
    layout.add_argument("--ignore", action="append", metavar="HEADING", help="a column that is not to be asked about")
    layout.add_argument(
        "--status",
        action="append",
        type=_status,
        default=[],
        metavar="WORD=MEANING",
        help=f"what a status of the ERP means: {', '.join(STATUS_MEANINGS)}; the cell keeps it",
    )
    layout.add_argument("--device", metavar="UUID", help="this machine, in an MTConnect document that has several")
    layout.add_argument("--machine", metavar="CODE", help="whose magazine it is, in a cell that has several")
    layout.add_argument("--default-fixture", metavar="NAME", help="of the operations that name none")
    layout.add_argument("--due", type=_day, metavar="DATE", help="of the new jobs that have none, such as 2027-01-14")
    layout.add_argument("--skip-rows", type=int, metavar="N", help="lines above the data of a file with no header")
    layout.add_argument(
        "--column",
        action="append",
        type=_placed_column,
        default=[],
        metavar="NAME=PLACE",
        help="a heading (order=Job), a column number (order=1) or characters (order=1-7); repeat for each column",
    )


def _placed_column(text: str) -> tuple[str, str]:
    name, _, place = text.partition("=")
    if not place:
        raise ArgumentTypeError("write it as NAME=PLACE, such as order=1")
    return name, place


def _status(text: str) -> tuple[str, str]:
    try:
        return status_answer(text)
    except ValueError as error:
        raise ArgumentTypeError(str(error)) from None


def _day(text: str) -> str:
    try:
        return date.fromisoformat(text).isoformat()
    except ValueError:
        raise ArgumentTypeError("write it as 2027-01-14") from None


def run(options: Namespace) -> None:
    given = vars(options) | {"columns": dict(options.column), "statuses": dict(options.status)}
    stated = {name: given[name] for name in (*SETTINGS, *FOR_ONE_FILE) if given[name]}
    if options.further_files and options.kind != IN_SEVERAL_FILES:
        raise CommandFailed(ONE_AT_A_TIME)
    file = _sent([options.file, *options.further_files])
    try:
        if options.check and not options.cell:
            _print_reading(options, file, stated)
        else:
            _import(options, file, stated | {name: given[name] for name in ("due", "create_missing") if given[name]})
    except Refusal as refusal:
        raise CommandFailed(str(refusal)) from None


def _sent(paths: list[str]) -> File:
    def opened() -> Iterator[tuple[str, BinaryIO]]:
        for path in paths:
            with nullcontext(sys.stdin.buffer) if path == "-" else Path(path).open("rb") as file:
                yield "" if path == "-" else path if len(paths) > 1 else Path(path).name, file

    try:
        return as_one(opened())
    except OSError as error:
        raise CommandFailed(f"{error.filename or paths[0]} cannot be read: {error.strerror}.") from None


def _print_reading(options: Namespace, file: File, stated: dict[str, Any]) -> None:
    reading = read(options.kind, file.content, StatedLayout(**stated, filename=file.name))
    rows = reading.as_json()
    if options.json:
        print(json.dumps({"rows": rows} | ({"skipped": reading.skipped} if reading.skipped else {}), indent=1))
    else:
        print(_sample_text(reading.sample(), options.kind), end="")
        verdict = "The file has bad rows, which can be skipped" if reading.skipped else "The file is sound"
        print(f"{verdict}. Rows of {options.kind}: {len(rows):,}. Nothing was imported.")
    for note in (*reading.notes, *reading.faults):
        print(note, file=sys.stderr)


def _import(options: Namespace, file: File, stated: dict[str, Any]) -> None:
    from fmccell.processes.process import database_errors, migrate, open_site

    open_site()
    from planning.imports.importing import Mode, Outcome, offer
    from planning.imports.layouts import layout_for
    from planning.imports.serializers import ImportReportSerializer

    with database_errors():
        migrate()
        cell = _cell(options.cell)
        result = offer(
            cell,
            "command line",
            options.kind,
            file.content,
            Mode.of(options.check, options.confirm),
            source="command",
            filename=file.name,
            partial=options.partial,
            stated=stated,
        )
    if result.outcome == Outcome.REFUSED:
        raise Refusal(result.summary, [Fault(**fault) for fault in result.faults])
    if result.outcome == Outcome.WAITING:
        raise Refusal(f"{result.question} Nothing was imported. Confirm it on the Imports page, or add --confirm.")
    report = ImportReportSerializer(result).data
    if options.json and options.check:
        layout = replace(layout_for(cell, options.kind, stated), filename=file.name)
        report["rows"] = read(options.kind, file.content, layout).as_json()
    print(json.dumps(report, indent=1) if options.json else _report_text(report))


def _cell(code: str | None) -> Any:
    from planning.models import Cell

    cells = {cell.code: cell for cell in Cell.objects.all()}
    if not cells:
        raise CommandFailed("The site has no cell yet. Run `fmccell serve` and create one.")
    if code is None and len(cells) == 1:
        return cells.popitem()[1]
    if code not in cells:
        raise CommandFailed(f"Name one of the cells with --cell: {', '.join(cells)}.")
    return cells[code]


def _sample_text(sample: list[dict[str, Any]], kind: str) -> str:
    names, rows = as_table(sample, kind)
    widths = [max(map(len, column)) for column in zip(names, *rows, strict=True)]
    lines = ("  ".join(map(str.ljust, row, widths)).rstrip() for row in (names, *rows))
    return "The first rows, as they were understood:\n" + "\n".join(lines) + "\n\n" if rows else ""


def _report_text(report: dict[str, Any]) -> str:
    changes = [f"{c['verb']:<8} {c['name']}  {c['detail']}".rstrip() for c in report["changes"][:LISTED_CHANGES]]
    if len(report["changes"]) > LISTED_CHANGES:
        changes.append("...")
    lead = "Imported" if report["outcome"] == "imported" else "Not imported, only checked"
    sample = _sample_text(report["sample"], report["kind"]) if report["outcome"] == "checked" else ""
    faults = [str(Fault(**fault)) for fault in report["faults"]]
    return sample + "\n".join(
        filter(None, [*changes, *report["notes"], *faults, report["question"], f"{lead}: {report['summary']}"])
    )
