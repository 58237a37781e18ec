"""`read(kind, data, layout)`: the file's rows, or a `Refusal` that names everything wrong with it."""

import re
from dataclasses import dataclass
from datetime import date
from typing import Any

from planning.imports.reader.encoding import decode
from planning.imports.reader.formats import json_table, text_table, workbook_table
from planning.imports.reader.json_rows import is_json
from planning.imports.reader.kinds import KINDS
from planning.imports.reader.layout import Layout
from planning.imports.reader.limits import check_size
from planning.imports.reader.mtconnect import assets_table
from planning.imports.reader.refusal import Refusal, quoted, refuse_if_any
from planning.imports.reader.table import Table
from planning.imports.reader.workbook import is_workbook

OTHER_FORMATS = {
    b"%PDF": "a PDF",
    b"\x1f\x8b": "packed with gzip",
    b"\x89PNG": "a picture",
    b"\xff\xd8\xff": "a picture",
}
DECLARED_ENCODING = re.compile(rb"""<\?xml [^<>]*encoding=["']([\w-]+)""")
UNPRINTED = ("row", "received", "state")


@dataclass(frozen=True)
class Reading:
    rows: list[Any]  # Of the kind's own row type.
    headings: dict[str, str]  # The columns that the file has, and what it calls them.
    notes: list[str]

    def as_json(self) -> list[dict[str, Any]]:
        """The rows that are in force, in a form that imports again."""
        return [
            {
                name: value.isoformat() if isinstance(value, date) else value
                for name, value in row._asdict().items()
                if value is not None and name not in UNPRINTED
            }
            for row in self.rows
            if getattr(row, "is_open", True)
        ]


def read(kind: str, data: bytes, layout: Layout | None = None) -> Reading:
    layout = layout or Layout()
    check_mapping(kind, layout)
    check_size(len(data))
    table = _table(kind, data, layout)
    rows = KINDS[kind].rows_of(table)
    refuse_if_any(table.faults)
    return Reading(rows, table.headings, table.notes)


def check_mapping(kind: str, layout: Layout) -> None:
    names = [column.name for column in KINDS[kind].columns]
    for name in layout.columns:
        if name not in names:
            raise Refusal(f"The mapping names {quoted(name)}, but the columns of {kind} are {', '.join(names)}.")


def _table(kind: str, data: bytes, layout: Layout) -> Table:
    columns = KINDS[kind].columns
    notes: list[str] = []
    if is_workbook(data):
        return workbook_table(data, kind, columns, layout, notes)
    for mark, what in OTHER_FORMATS.items():
        if data.startswith(mark):
            raise Refusal(f"The file is {what}. Send CSV, fixed-width text, xlsx, xls or JSON.")
    declared = DECLARED_ENCODING.match(data)
    text = decode(data, declared[1].decode() if declared else layout.encoding, notes)
    if not text.strip():
        raise Refusal("The file is empty.")
    if re.match(r"\s*<[?!\w]", text):
        if kind != "magazine":
            raise Refusal("The file is XML or a web page. Only the magazine is read from XML; save it as xlsx or CSV.")
        return assets_table(text, layout, notes)
    if is_json(text):
        return json_table(text, kind, columns, layout, notes)
    return text_table(text, columns, layout, notes)
