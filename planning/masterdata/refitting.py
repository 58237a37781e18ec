"""Changes to one pallet: its number, its faces, and the fixture on each."""

from collections import Counter
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from django.core.exceptions import ValidationError

from planning.changes import locked_against_imports, record
from planning.masterdata.edits import KIND, plans_affected
from planning.masterdata.pallets import loaded_pallets, names_of, renumbering
from planning.masterdata.tombstones import by_pallet, carried_in, numbered_faces
from planning.masterdata.usage import some
from planning.models import Cell, Fixture, Load, Order
from planning.rulebook.model.units import FaceKey
from planning.rulebook.saying import Refused, clauses, say, term
from planning.rulebook.transitions.things import faces_out


class FaceChange(NamedTuple):
    """What is None stays as it is."""

    face: str | None = None  # Its name until now. None, or a name that the pallet lacks, adds a face.
    name: str | None = None
    fixture: str | None = None  # An empty one removes the face.


class _Face(NamedTuple):
    was: str | None  # Its name before, unless it is new or has another fixture.
    name: str
    fixture: str


def add_pallet(cell: Cell, who: str, number: int, changes: Sequence[FaceChange]) -> list[str]:
    """Like `change_pallet`, it answers with what its caller should know."""
    with locked_against_imports(cell):
        _refuse_taken(cell, number)
        if not (faces := _changed(number, {}, changes)):
            raise Refused(say("setup.pallet_is_bare"), "no_fixture")
        return _refit(cell, who, number, number, faces)


def change_pallet(cell: Cell, who: str, number: int, changes: Sequence[FaceChange], to: int | None = None) -> list[str]:
    """Faces that are not named stay as they are. A fixture that the cell lacks is added."""
    with locked_against_imports(cell):
        faces = _changed(number, faces_on(cell, number), changes)
        if to not in (None, number):
            _refuse_taken(cell, to or number)
        return _refit(cell, who, number, to or number, faces)


def remove_pallet(cell: Cell, who: str, number: int) -> list[str]:
    with locked_against_imports(cell):
        return change_pallet(cell, who, number, [FaceChange(name, fixture="") for name in faces_on(cell, number)])


def faces_on(cell: Cell, number: int) -> dict[str, str]:
    if not (faces := carried_in(cell).get(number)):
        raise Refused(say("setup.no_such_pallet", pallet=number), "deleted")
    return faces


def _refuse_taken(cell: Cell, number: int) -> None:
    if number in carried_in(cell):
        raise Refused(say("setup.pallet_exists", pallet=number), "pallet_taken")


def _changed(number: int, stored: Mapping[str, str], changes: Sequence[FaceChange]) -> list[_Face]:
    faces, named = {name: _Face(name, name, fixture) for name, fixture in stored.items()}, set()
    added = []
    for face, name, fixture in changes:
        if face and face in named:
            raise Refused(say("setup.face_taken", pallet=number, face=face), "pallet_taken")
        named.add(face)
        if face is not None and face in stored:
            code = stored[face] if fixture is None else fixture
            faces[face] = _Face(face if code == stored[face] else None, face if name is None else name, code)
        elif fixture:
            added.append(_Face(None, name or face or "", fixture))
        else:
            raise Refused(say("setup.no_such_face", pallet=number, face=face or name or term("none")), "no_such_face")
    return [face for face in (*faces.values(), *added) if face.fixture]


def _refit(cell: Cell, who: str, number: int, to: int, faces: Sequence[_Face]) -> list[str]:
    fixtures = {fixture.code: fixture for fixture in cell.fixtures.all()}
    places = numbered_faces(fixtures.values())
    stored = by_pallet(places).get(number, {})
    kept = {FaceKey(number, face.was): FaceKey(to, face.name) for face in faces if face.was is not None}
    if len(faces) == len(stored) == sum(old == new for old, new in kept.items()):
        return []
    _refuse_loaded(cell, {FaceKey(number, name) for name in stored} - kept.keys())
    mounted = Counter(face.fixture for face in faces)
    new = [code for code in mounted if code not in fixtures]
    with renumbering(cell, kept, [(face.fixture, to) for face in faces if not face.name]):
        for code in dict.fromkeys([*stored.values(), *mounted]):
            fixture = fixtures.get(code) or Fixture(cell=cell, code=code, count=0)
            own = [face for face in places.get(code, ()) if face.pallet != number]
            own += [FaceKey(to, face.name) for face in faces if face.fixture == code]
            taken_off = [face for face in faces_out(fixture) if face.pallet == number and face not in kept]
            _mount(fixture, sorted(own), len(taken_off))
    now = carried_in(cell).get(to, {})
    record(cell, who, KIND, _told(number, to, stored, now))
    plans_affected(cell, say("setup.pallet_changed", pallet=to))
    return [say("setup.fixtures_new", count=len(new), names=some(new))] if new else []


def _refuse_loaded(cell: Cell, leaving: set[FaceKey]) -> None:
    for load in loaded_pallets(cell):
        if (load.pallet, load.face) in leaving:
            code = "setup.face_is_loaded" if load.face else "setup.pallet_is_loaded"
            why = say(code, pallet=load.pallet, face=load.face, fixture=load.operation.fixture)
            raise Refused(why, "fixture_in_use")


def _mount(fixture: Fixture, faces: Sequence[FaceKey], broken_ones_taken_off: int) -> None:
    """The cell then has as many of the fixture as there are faces with it."""
    if not fixture.pallets and fixture.count > len(faces):
        raise Refused(say("setup.fixture_unnumbered", fixture=fixture, fixtures=fixture.count), "pallets_needed")
    if not faces and (orders := _orders_needing(fixture)):
        needed = say("setup.needed_by", count=len(orders), names=some(orders))
        raise Refused(say("setup.last_fixture", fixture=fixture, needed=needed), "in_use")
    if len(faces) < fixture.count:
        gone = min(broken_ones_taken_off, fixture.count - len(faces), fixture.out_of_service)
        fixture.out_of_service = min(fixture.out_of_service - gone, len(faces))
    fixture.count, fixture.pallets, fixture.faces = len(faces), [face.pallet for face in faces], names_of(faces)
    try:
        fixture.full_clean()
    except ValidationError as error:
        raise ValidationError([f"Fixture {fixture}: {message}" for message in error.messages]) from None
    fixture.save()


def _orders_needing(fixture: Fixture) -> list[str]:
    loads = fixture.cell.loads.filter(order__status=Order.Status.RELEASED, operation__fixture=fixture.code)
    to_make = loads.filter(state__in=Load.OPEN)
    return sorted(set(to_make.values_list("order__number", flat=True)))


def _told(number: int, to: int, before: Mapping[str, str], after: Mapping[str, str]) -> str:
    def listed(faces: Mapping[str, str]) -> list[str]:
        return [say("setup.face_with", face=name, fixture=code) if name else code for name, code in faces.items()]

    if not before or not after:
        code = "setup.pallet_added" if after else "setup.pallet_removed"
        return say(code, pallet=number, faces=listed(after or before))
    steps = [say("setup.from_to", field=term("number"), old=number, new=to)] if to != number else []
    if before != after:
        steps.append(say("setup.faces_from_to", old=listed(before), new=listed(after)))
    return say("setup.changed", kind=term("pallet"), name=number, changes=clauses(steps))
