"""`fmccell import KIND FILE`. With `--check` and no `--cell` it only reads the file, and needs no database."""

import json
import sys
from argparse import ArgumentParser, ArgumentTypeError, Namespace
from pathlib import Path
from typing import Any

from fmccell.commands import CommandFailed
from planning.imports.reader.kinds import KINDS
from planning.imports.reader.layout import DATE_ORDERS, DECIMAL_MARKS, SETTINGS, Layout
from planning.imports.reader.limits import MAX_BYTES
from planning.imports.reader.read import read
from planning.imports.reader.reading import as_table
from planning.imports.reader.refusal import Fault, Refusal
from planning.imports.reader.units import TIME_UNITS

LISTED_CHANGES = 50


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("kind", choices=KINDS)
    parser.add_argument("file", help="CSV, TSV, fixed-width, xlsx, xls, JSON or MTConnect XML; - is standard input")
    parser.add_argument("--cell", metavar="CODE", help="needed where the site has several")
    parser.add_argument("--check", action="store_true", help="only read the file; with --cell, say what would change")
    parser.add_argument("--json", action="store_true", help="print the rows as read, or the report, as JSON")
    parser.add_argument("--partial", action="store_true", help="close or remove nothing that the file leaves out")
    parser.add_argument("--confirm", action="store_true", help="accept a list that is empty or closes most orders")
    layout = parser.add_argument_group("where the file does not say it itself; these overrule the saved settings")
    layout.add_argument("--encoding", help="such as cp1250, or a CCSID such as 273")
    layout.add_argument("--date-order", choices=DATE_ORDERS)
    layout.add_argument("--decimal-mark", choices=DECIMAL_MARKS, metavar="MARK", help="a point or a comma")
    layout.add_argument("--sheet")
    layout.add_argument("--time-unit", choices=TIME_UNITS, help="of the times whose cell and heading state none")
    layout.add_argument("--device", metavar="UUID", help="this machine, in an MTConnect document that has several")
    layout.add_argument("--machine", metavar="CODE", help="whose magazine it is, in a cell that has several")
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


def run(options: Namespace) -> None:
    given = vars(options) | {"columns": dict(options.column)}
    stated = {name: given[name] for name in (*SETTINGS, "machine") if given[name]}
    content = _content(options.file)
    try:
        if options.check and not options.cell:
            _print_reading(options, content, stated)
        else:
            _import(options, content, stated)
    except Refusal as refusal:
        raise CommandFailed(str(refusal)) from None


def _content(name: str) -> bytes:
    """One byte past the limit is enough to refuse it."""
    if name == "-":
        return sys.stdin.buffer.read(MAX_BYTES + 1)
    try:
        with Path(name).open("rb") as file:
            return file.read(MAX_BYTES + 1)
    except OSError as error:
        raise CommandFailed(f"{name} cannot be read: {error.strerror}.") from None


def _print_reading(options: Namespace, content: bytes, stated: dict[str, Any]) -> None:
    reading = read(options.kind, content, Layout(**stated))
    rows = reading.as_json()
    if options.json:
        print(json.dumps({"rows": rows}, indent=1))
    else:
        print(_sample_text(reading.sample(), options.kind), end="")
        print(f"The file is sound. Rows of {options.kind}: {len(rows):,}. Nothing was imported.")
    for note in reading.notes:
        print(note, file=sys.stderr)


def _import(options: Namespace, content: bytes, stated: dict[str, Any]) -> None:
    from fmccell.process import database_errors, migrate, open_site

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
            content,
            Mode.of(options.check, options.confirm),
            source="command",
            filename=Path(options.file).name,
            partial=options.partial,
            stated=stated,
        )
    if result.outcome == Outcome.REFUSED:
        raise Refusal(result.summary, [Fault(**fault) for fault in result.faults])
    if result.outcome == Outcome.WAITING:
        raise Refusal(f"{result.question} Nothing was imported. Confirm it on the Imports page, or add --confirm.")
    report = ImportReportSerializer(result).data
    if options.json and options.check:
        report["rows"] = read(options.kind, content, layout_for(cell, options.kind, stated)).as_json()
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
    return sample + "\n".join(
        filter(None, [*changes, *report["notes"], report["question"], f"{lead}: {report['summary']}"])
    )
