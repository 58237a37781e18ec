"""`read(kind, data, layout)`: the file's rows, or a `Refusal` that names everything wrong with it."""

import re
from dataclasses import dataclass, replace

from planning.reader.formats.archives import is_zip
from planning.reader.formats.delimited import SEPARATORS
from planning.reader.formats.encoding import decode
from planning.reader.formats.grid import Grid, GridRow
from planning.reader.formats.json_rows import is_json, json_grid
from planning.reader.formats.tool_tables import KINDS_WITH_TABLES, tool_table
from planning.reader.formats.tool_tables.fusion import is_packed, library_in
from planning.reader.formats.workbook import is_workbook
from planning.reader.kinds import KINDS, ORDER_LISTS, tool_sets
from planning.reader.kinds.jobs import JobRow, operations_in
from planning.reader.kinds.orders.bad_rows import BadRows
from planning.reader.limits import MAX_BYTES, TOO_LARGE
from planning.reader.mtconnect import read_devices
from planning.reader.programs import read_programs
from planning.reader.reading import Reading, for_machine
from planning.reader.refusal import Refusal, listed, quoted, refuse_if_any
from planning.reader.tables.finding import keyed_table, sheet_table, text_table, workbook_table
from planning.reader.tables.glance import Glance
from planning.reader.tables.header import best_header, header_in
from planning.reader.tables.table import Table
from planning.reader.values.layout import StatedLayout
from planning.rulebook.saying import paragraph, say, term

OTHER_FORMATS = {
    b"%PDF": "reader.is_pdf",
    b"\x1f\x8b": "reader.is_gzip",
    b"\x89PNG": "reader.is_picture",
    b"\xff\xd8\xff": "reader.is_picture",
}
LINE_ENDS = (b"\n", b"\r", b"\x25", b"\x15")  # The last two in EBCDIC.
DECLARED_ENCODING = re.compile(rb"""<\?xml [^<>]*encoding=["']([\w-]+)""")


@dataclass(frozen=True)
class WithSets(Reading):
    """Tool sets that another sheet of a routing's own workbook spells out."""

    sets: list[tool_sets.ToolSetRow]


def with_sets_beside(reading: Reading, table: Table) -> Reading:
    named = {operation.tool_set for operation in operations_in(reading.rows) if operation.tool_set}
    layout = StatedLayout(known_tools=table.layout.known_tools)
    for name, grid in table.other_sheets.items() if named else ():
        if grid and _spells_out(grid, named):
            try:
                sheet = sheet_table(grid, tool_sets.COLUMNS, layout, [])
                sets = tool_sets.rows_of(sheet)
                refuse_if_any(sheet.faults)
            except Refusal as refusal:
                raise Refusal(say("reader.in_sheet", sheet=quoted(name), why=refusal.message), refusal.faults) from None
            del table.other_sheets[name]
            notes = [*reading.notes, say("reader.sets_from_sheet", sheet=quoted(name)), *sheet.notes]
            return WithSets(reading.rows, reading.headings, notes, sets, layout=reading.layout)
    return reading


def _spells_out(grid: Grid, named: set[str]) -> bool:
    header = best_header(grid.rows, tool_sets.COLUMNS, StatedLayout())
    if header.missing and header.places:
        return False
    place = header.places.get("tool_set", [0])[0]
    # Another list of jobs may have both columns too, but it has items as well.
    is_routing = any(str(cell).casefold() == "item" for cell in header.row.cells)
    return not is_routing and any(str(cell) in named for row in grid.rows for cell in row.cells[place : place + 1])


def read(kind: str, data: bytes, layout: StatedLayout | None = None, glance: Glance | None = None) -> Reading:
    """A `glance` is filled with the top of a table, also of one that is refused."""
    layout = layout or StatedLayout()
    check_mapping(kind, layout)
    if layout.machine and kind != "magazine":
        raise Refusal(say("reader.machine_only_for_magazine", kind=term(kind)))
    if len(data) > MAX_BYTES:
        raise Refusal(TOO_LARGE)
    if kind == "programs" and not _lists_programs(data, layout) and (programs := read_programs(data, layout)):
        return programs
    if layout.skip_bad_rows and kind not in ORDER_LISTS:
        raise Refusal(say("reader.cannot_skip", kind=term(kind)))
    glance = glance or Glance()
    found = _table_or_reading(kind, data, layout, glance)
    if isinstance(found, Reading):
        return found
    found.has_line_end = data.rstrip(b"\0\x1a").endswith(LINE_ENDS)
    rows = KINDS[kind].rows_of(found)
    skipped = _orders_to_skip(kind, found, glance)
    reading = Reading(rows, found.headings, found.notes, layout=layout)
    if kind in ("routings", "jobs"):
        reading = with_sets_beside(reading, found)
    if skipped:
        bad = set(skipped)
        rows = [row for row in rows if (row.order if isinstance(row, JobRow) else row).order not in bad]
        reading = replace(reading, rows=rows, faults=sorted(found.faults, key=lambda fault: fault.row), skipped=skipped)
    if others := [quoted(name) for name in found.other_sheets]:
        reading.notes.insert(0, say("reader.other_sheets", sheet=quoted(found.sheet), others=listed(others)))
    return for_machine(reading, layout.machine) if layout.machine else reading


def _orders_to_skip(kind: str, table: Table, glance: Glance) -> list[str]:
    """Refuses a file with questions, and one with faults unless it may and can do without those rows."""
    glance.take_findings(table)
    if questions := table.doubts.questions:
        raise Refusal(paragraph(say("reader.nothing_imported"), *questions), table.faults)
    if table.faults and kind in ORDER_LISTS:
        bad = BadRows.of(table)
        glance.has_few_bad_rows = bad.are_few
        if table.layout.skip_bad_rows and bad.are_few:
            return bad.orders
    refuse_if_any(table.faults)
    return []


def _table_or_reading(kind: str, data: bytes, layout: StatedLayout, glance: Glance) -> Table | Reading:
    columns, notes = KINDS[kind].columns, list[str]()
    if kind in KINDS_WITH_TABLES and is_packed(data):
        data = library_in(data)
    if is_workbook(data):
        return workbook_table(data, kind, columns, layout, notes, glance)
    text = _text(data, layout, notes)
    if kind in KINDS_WITH_TABLES and (grid := tool_table(text, kind, layout.known_tools, notes)):
        # The site's mapping is for its spreadsheets.
        return keyed_table(grid, columns, StatedLayout(), notes, Glance())
    if re.match(r"\s*<[?!\w]", text):
        if kind != "magazine":
            raise Refusal(say("reader.is_xml"))
        return read_devices(text, layout, notes)
    if is_json(text):
        return keyed_table(json_grid(text, kind), columns, layout, notes, glance)
    try:
        return text_table(text, columns, layout, notes, glance)
    except Refusal as refusal:
        if kind != "programs" or glance.places:
            raise
        raise Refusal(say("reader.no_program_or_table")) from refusal


def _lists_programs(data: bytes, layout: StatedLayout) -> bool:
    """Whether it is a table. A row such as `M100;T1 T2` could pass for code."""
    if is_workbook(data):
        return not is_zip(data) or b"xl/workbook" in data
    first = data[:2000].decode("utf-8-sig", "replace").lstrip().partition("\n")[0]
    header = header_in(GridRow(1, re.split(f"[{SEPARATORS}]", first)), KINDS["programs"].columns, layout)
    return not header.missing and not first.startswith(("(", ";", "%"))


def check_mapping(kind: str, layout: StatedLayout) -> None:
    names = [column.name for column in KINDS[kind].columns]
    for name in layout.columns:
        if name not in names:
            raise Refusal(say("reader.mapping_unknown_column", column=quoted(name), kind=term(kind), columns=names))


def _text(data: bytes, layout: StatedLayout, notes: list[str]) -> str:
    for mark, code in OTHER_FORMATS.items():
        if data.startswith(mark):
            raise Refusal(say(code))
    declared = DECLARED_ENCODING.match(data)
    text = decode(data, declared[1].decode() if declared else layout.encoding, notes)
    if not text.strip():
        raise Refusal(say("reader.empty_file"))
    return text
