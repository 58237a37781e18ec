"""How many there are of each type of fixture, and where: with a row for each type, or for each face of a pallet."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from planning.reader.kinds.fixture_shapes import settle_shape
from planning.reader.limits import MAX_FIXTURES, MAX_NUMBER
from planning.reader.refusal import BadValue, quoted
from planning.reader.tables.table import Record, Table
from planning.reader.tables.typed import once_each, typed
from planning.reader.values.columns import Column, Holds
from planning.reader.values.faces import read_face_name, read_face_names, read_faces, with_names
from planning.reader.values.numbers import readings
from planning.rulebook.model.units import FaceKey
from planning.rulebook.saying import say

FIXTURE = Column(
    "fixture",
    Holds.ID,
    "Type of fixture",
    "fixtures, fixture type, fixture id, fixture no, opspanning, Vorrichtung",
    required=True,
)
COUNT = Column(
    "count",
    Holds.WHOLE,
    "How many",
    "quantity, qty, aantal, Anzahl",
    required=True,
    unless="pallets pallet",
    most=MAX_FIXTURES,
    unit="pieces",
)
PALLETS = Column("pallets", Holds.LIST, 'The number of the pallet of each, as "3 7"', "pallet numbers, pallet no")
FACES = Column("faces", Holds.LIST, 'On tombstones, the face of each, as "A C"', "face names, sides")
PALLET = Column(
    "pallet",
    Holds.LIST,
    "In a table with a row for each face of a pallet: its number",
    "pallet nr, pallet number, pallet id, palletnummer, Palette, Palettennummer",
    otherwise="tombstone & face, tombstone & side, tombstone no",
)
FACE = Column("face", Holds.LIST, "In such a table: the face's name", "face name, face no, side, zijde, Seite")
COLUMNS = (FIXTURE, COUNT, PALLETS, FACES, PALLET, FACE)
NO_FIXTURE = {"", "-", "empty", "(empty)", "none", "leeg", "leer"}


class FixtureRow(NamedTuple):
    row: int
    fixture: str
    count: int  # type: ignore[assignment]  # The column's name; nobody counts in this tuple.
    pallets: list[int] | None = None
    faces: list[str] | None = None


class FaceRow(NamedTuple):
    row: int
    pallet: int
    face: str
    fixture: str  # Empty for a face that has none.


def rows_of(table: Table) -> list[FixtureRow] | list[FaceRow]:
    return _face_rows(table) if settle_shape(table) else _fixture_rows(table)


def _fixture_rows(table: Table) -> list[FixtureRow]:
    rows, carried = [], dict[FaceKey, tuple[int, str]]()
    numbers = "pallets" if "pallets" in table.headings else "pallet"
    for row, values in once_each(table, typed(table, COLUMNS), "fixture"):
        if (faces := _faces_in(table, Record(row, values), numbers, values.get("count") == 1)) is None:
            continue
        count, names = values.get("count", len(faces)), [face.face for face in faces]
        if count > MAX_FIXTURES:
            table.fault(row, numbers, say("reader.too_many_pallets", most=MAX_FIXTURES))
        elif faces and len(faces) != count:
            table.fault(row, numbers, say("reader.pallets_differ", fixtures=count, given=len(faces)))
        elif all(_is_free(table, carried, row, numbers, face, values["fixture"]) for face in faces):
            pallets = [face.pallet for face in faces]
            rows.append(FixtureRow(row, values["fixture"], count, pallets or None, names if any(names) else None))
    return rows


def _face_rows(table: Table) -> list[FaceRow]:
    table.notes.append(say("reader.by_face"))
    if "count" in table.headings:
        table.notes.append(say("reader.count_by_face", heading=quoted(table.headings["count"])))
    rows, carried, counts = [], dict[FaceKey, tuple[int, str]](), Counter[str]()
    columns = (replace(FIXTURE, required=False), replace(PALLET, required=True), FACES, FACE)
    for record in typed(table, columns, list(_continued(table.records))):
        row, fixture = record.row, record.cells.get("fixture", "")
        fixture = "" if fixture.casefold() in NO_FIXTURE else fixture
        for face in _faces_in(table, record, "pallet") or ():
            is_repeated = face.face and carried.get(_folded(face), (0, None))[1] == fixture
            if not is_repeated and _is_free(table, carried, row, "face", face, fixture):
                rows.append(FaceRow(row, *face, fixture))
                counts[fixture] += 1
                if fixture and counts[fixture] == MAX_FIXTURES + 1:
                    table.fault(row, "fixture", say("reader.on_too_many_faces", most=MAX_FIXTURES))
    return rows


def _continued(records: Sequence[Record]) -> Iterator[Record]:
    """A sheet may give a pallet's number only beside its first face. Rows that say nothing are passed over."""
    pallet: Any = ""
    for row, cells in records:
        if cells["pallet"] != "" or cells.get("face", "") != "":
            pallet = pallet if cells["pallet"] == "" else _as_one_number(cells["pallet"])
            yield Record(row, cells | {"pallet": pallet})
        elif cells["fixture"] != "":
            yield Record(row, cells)


def _as_one_number(cell: Any) -> Any:
    """Here 1,200 is a pallet that a spreadsheet has formatted, and no list of two."""
    whole = {value for value in readings(str(cell)[:20]).values() if value.is_integer() and 0 < value <= MAX_NUMBER}
    return int(whole.pop()) if len(whole) == 1 else cell


def _faces_in(table: Table, record: Record, numbers: str, is_one: bool = False) -> list[FaceKey] | None:
    """None where they cannot be read."""
    column = numbers
    try:
        faces = read_faces(record.cells.get(numbers, ""))
        column = "faces"
        faces = with_names(faces, read_face_names(record.cells.get(column, ""), is_one))
        column = "face"
        if column in record.cells:
            cell = record.cells[column]
            faces = with_names(faces, [read_face_name(cell)] if len(faces) == 1 else read_face_names(cell))
    except BadValue as error:
        table.fault(record.row, column, error.cause)
        return None
    return faces


def _folded(face: FaceKey) -> FaceKey:
    return face._replace(face=face.face.casefold())


def _is_free(
    table: Table, carried: dict[FaceKey, tuple[int, str]], row: int, column: str, face: FaceKey, fixture: str
) -> bool:
    if face.face and (earlier := carried.get(_folded(face))):
        column = column if column in table.headings else "pallet"
        table.fault(row, column, say("reader.face_taken", pallet=face.pallet, face=quoted(face.face), row=earlier[0]))
        return False
    carried[_folded(face)] = row, fixture
    return True
