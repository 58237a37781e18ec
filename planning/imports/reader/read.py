"""`read(kind, data, layout)`: the file's rows, or a `Refusal` that names everything wrong with it."""

import re

from planning.imports.reader.encoding import decode
from planning.imports.reader.formats import json_table, text_table, workbook_table
from planning.imports.reader.json_rows import is_json
from planning.imports.reader.kinds import KINDS
from planning.imports.reader.layout import Layout
from planning.imports.reader.limits import check_size
from planning.imports.reader.magazines import for_machine
from planning.imports.reader.mtconnect import read_devices
from planning.imports.reader.reading import Reading
from planning.imports.reader.refusal import Refusal, quoted, refuse_if_any
from planning.imports.reader.workbook import is_workbook

OTHER_FORMATS = {
    b"%PDF": "a PDF",
    b"\x1f\x8b": "packed with gzip",
    b"\x89PNG": "a picture",
    b"\xff\xd8\xff": "a picture",
}
DECLARED_ENCODING = re.compile(rb"""<\?xml [^<>]*encoding=["']([\w-]+)""")


def read(kind: str, data: bytes, layout: Layout | None = None) -> Reading:
    layout = layout or Layout()
    check_mapping(kind, layout)
    if layout.machine and kind != "magazine":
        raise Refusal(f"Only a magazine belongs to one machine; the {kind} are the whole cell's.")
    check_size(len(data))
    columns = KINDS[kind].columns
    notes: list[str] = []
    if is_workbook(data):
        table = workbook_table(data, kind, columns, layout, notes)
    elif re.match(r"\s*<[?!\w]", text := _text(data, layout, notes)):
        if kind != "magazine":
            raise Refusal("The file is XML or a web page. Only the magazine is read from XML; save it as xlsx or CSV.")
        return read_devices(text, layout, notes)
    elif is_json(text):
        table = json_table(text, kind, columns, layout, notes)
    else:
        table = text_table(text, columns, layout, notes)
    rows = KINDS[kind].rows_of(table)
    refuse_if_any(table.faults)
    reading = Reading(rows, table.headings, table.notes)
    return for_machine(reading, layout.machine) if layout.machine else reading


def check_mapping(kind: str, layout: Layout) -> None:
    names = [column.name for column in KINDS[kind].columns]
    for name in layout.columns:
        if name not in names:
            raise Refusal(f"The mapping names {quoted(name)}, but the columns of {kind} are {', '.join(names)}.")


def _text(data: bytes, layout: Layout, notes: list[str]) -> str:
    for mark, what in OTHER_FORMATS.items():
        if data.startswith(mark):
            raise Refusal(f"The file is {what}. Send CSV, fixed-width text, xlsx, xls or JSON.")
    declared = DECLARED_ENCODING.match(data)
    text = decode(data, declared[1].decode() if declared else layout.encoding, notes)
    if not text.strip():
        raise Refusal("The file is empty.")
    return text
