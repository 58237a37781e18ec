"""A fixture list adds types, and sets their counts and pallets. It deletes none; a count of 0 takes one out of use."""

from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from planning.changes.writes import Writes
from planning.imports.effects import Effects, Verb
from planning.masterdata.lettering import Faces
from planning.masterdata.pallets import names_of, renumbering
from planning.masterdata.tombstones import Mounted, by_pallet, keeping_names, new_tombstones, numbered_faces
from planning.models import Cell, Fixture
from planning.reader.kinds.fixtures import FaceRow, FixtureRow
from planning.reader.limits import MAX_FIXTURES
from planning.reader.reading import Reading, shown
from planning.reader.refusal import Fault, listed, refuse_if_any
from planning.reader.values.faces import UNNAMED, written
from planning.rulebook.model.units import FaceKey
from planning.rulebook.saying import say, term
from planning.rulebook.transitions.things import faces_beside

HEADER = ("fixture", "count")
FURTHER = ("pallets", "faces")
EXAMPLE = [("Vice", 2), ("Tombstone", 1)]


class Wanted(NamedTuple):
    """What the file makes of one fixture."""

    row: int
    number: int
    faces: list[FaceKey]


def apply(cell: Cell, reading: Reading, partial: bool, writes: Writes) -> Effects:
    stored = {fixture.code: fixture for fixture in cell.fixtures.all()}
    counts, before = {code: fixture.count for code, fixture in stored.items()}, numbered_faces(stored.values())
    wanted = _wanted(reading, before)
    mounted = keeping_names(_in_file_order(reading, wanted), {code: before.get(code, []) for code in wanted})
    places: Faces = {code: [] for code in wanted}
    for code, face in mounted:
        places[code].append(face)
    touched = []
    for code, faces in places.items():
        fixture = stored.get(code) or Fixture(cell=cell, code=code)
        if counts.get(code) != wanted[code].number or sorted(faces) != before.get(code, []):
            fixture.count, fixture.faces = wanted[code].number, names_of(faces)
            fixture.pallets = [face.pallet for face in faces]
            touched.append(fixture)
    writes.save(touched, ["count", "pallets", "faces"], shared=True)
    writes.lock()
    refuse_if_any(list(_faults(cell, reading, wanted)))
    if touched:
        with renumbering(cell, listed=[(code, face.pallet) for code, face in mounted if not face.face]):
            writes.flush()
    effects = _effects(wanted, counts, before, numbered_faces(cell.fixtures.all()) if touched else before)
    named = {row.fixture for row in reading.rows}
    if gone := [code for code, one in wanted.items() if not one.number and code not in named]:
        effects.question = say("imports.fixtures_off", names=listed(gone))
    return effects


def _wanted(reading: Reading, before: Faces) -> dict[str, Wanted]:
    if any(isinstance(row, FaceRow) for row in reading.rows):
        return _wanted_by_face(reading.rows, before)
    is_numbered = not reading.headings.keys().isdisjoint(("pallets", "pallet"))

    def faces(row: FixtureRow) -> list[FaceKey]:
        return faces_beside(row.pallets or [], row.faces or []) if is_numbered else before.get(row.fixture, [])

    return {row.fixture: Wanted(row.row, row.count, faces(row)) for row in reading.rows}


def _wanted_by_face(rows: Sequence[FaceRow], before: Faces) -> dict[str, Wanted]:
    """The pallets that the file names are cleared first."""
    cleared = {row.pallet: row.row for row in reversed(rows)}
    lines = {code: cleared[face.pallet] for code, own in before.items() for face in own if face.pallet in cleared}
    lines |= {row.fixture: row.row for row in rows if row.fixture}
    faces = {code: [face for face in before.get(code, ()) if face.pallet not in cleared] for code in lines}
    for row in (row for row in rows if row.fixture):
        faces[row.fixture].append(FaceKey(row.pallet, row.face))
    return {code: Wanted(lines[code], len(own), own) for code, own in faces.items()}


def _in_file_order(reading: Reading, wanted: Mapping[str, Wanted]) -> list[Mounted]:
    """After the faces of those pallets that a table of faces leaves alone."""
    rows = [row for row in reading.rows if isinstance(row, FaceRow)]
    named = {row.pallet for row in rows}
    others = [(code, face) for code, one in wanted.items() for face in one.faces if face.pallet not in named]
    return others + [(row.fixture, FaceKey(row.pallet, row.face)) for row in rows if row.fixture]


def _faults(cell: Cell, reading: Reading, wanted: Mapping[str, Wanted]) -> Iterator[Fault]:
    out = dict(cell.fixtures.filter(out_of_service__gt=0).values_list("code", "out_of_service"))
    heading = next(reading.headings[name] for name in ("count", "pallets", "pallet") if name in reading.headings)
    for code, (row, count, faces) in wanted.items():
        if count < (gone := out.get(code, 0)):
            yield Fault(row, heading, say("imports.fewer_than_out_of", fixture=code, fixtures=count, out=gone))
        elif len(faces) not in (0, count):
            yield Fault(row, heading, say("imports.pallets_needed", pallets=_shown(faces)))
        elif count > MAX_FIXTURES:
            yield Fault(row, heading, say("reader.on_too_many_faces", most=MAX_FIXTURES))


def _effects(wanted: Mapping[str, Wanted], counts: Mapping[str, int], before: Faces, after: Faces) -> Effects:
    """Told from what is stored by now, so with the letters that unnamed faces have got."""
    effects = Effects()
    for code, (_, count, _) in wanted.items():
        faces = after.get(code, [])
        if code in counts:
            pairs = {
                "count": (shown(counts[code]), shown(count)),
                "pallets": (_shown(before.get(code, ())), _shown(faces)),
            }
            differences = [
                say("imports.value_changed", column=term(column), old=old, new=new)
                for column, (old, new) in pairs.items()
                if old != new
            ]
            effects.add_differences(code, differences)
        else:
            sentence = "imports.fixture_on_pallets" if faces else "imports.fixture_count"
            pallets = [written(face) if face.face else face.pallet for face in faces]
            effects.add(Verb.ADDED, code, say(sentence, count=count, pallets=pallets))
    effects.notes += new_tombstones(by_pallet(before), by_pallet(after))
    effects.note_lookalikes([code for code in wanted if code not in counts], counts)
    effects.replan = effects.changes_anything
    return effects


def _shown(faces: Sequence[FaceKey]) -> str:
    return shown([written(face) for face in faces])


def export(cell: Cell) -> Iterator[Sequence[object]]:
    for fixture in cell.fixtures.all():
        names = ", ".join(name or UNNAMED for name in fixture.faces)
        yield fixture.code, fixture.count, " ".join(map(str, fixture.pallets)) or None, names or None
