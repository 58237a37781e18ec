"""Where each fixture is: on the pallet that the shop has numbered, or until then on the lowest that is free.

Fixtures with one number are the faces of that pallet.
"""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from itertools import count, islice
from operator import attrgetter

from planning.masterdata.edits import check_pallets
from planning.masterdata.lettering import Faces, Listed, with_letters
from planning.models import Cell, Fixture, Load
from planning.rulebook.model.units import FaceKey
from planning.rulebook.saying import Refused, say
from planning.rulebook.transitions.things import face_of, faces_beside, faces_out, set_up_key

Moves = dict[FaceKey, FaceKey]  # From where a fixture was to where it is.
KNOWN = ("faces", "assumed_pallets", "pallets_out", "faces_out", "set_ups")
KNOWN_OF = attrgetter(*KNOWN)


def loaded_pallets(cell: Cell) -> list[Load]:
    loads = cell.loads.filter(state__in=Load.ON_PALLET)
    return list(loads.select_related("order__item", "operation").order_by("pallet", "face"))


def fixture_faces(fixtures: Sequence[Fixture], loaded: Iterable[Load]) -> Faces:
    """In the order of their units. A loaded pallet is known to carry its load's fixture, whatever was assumed."""
    faces = _given(fixtures)
    counts = {fixture.code: fixture.count for fixture in fixtures}
    claims = [
        *((load.operation.fixture, load.pallet) for load in loaded if load.pallet),
        *((fixture.code, number) for fixture in fixtures for number in fixture.assumed_pallets),
    ]
    taken = {face.pallet for own in faces.values() for face in own}
    for code, number in claims:
        if number not in taken and len(faces.get(code, ())) < counts.get(code, 0):
            faces[code].append(FaceKey(number))
            taken.add(number)
    free = (FaceKey(number) for number in count(1) if number not in taken)
    return {code: sorted([*own, *islice(free, counts[code] - len(own))]) for code, own in faces.items()}


def faces_in(cell: Cell) -> Faces:
    return fixture_faces(list(cell.fixtures.all()), loaded_pallets(cell))


def _given(fixtures: Sequence[Fixture], listed: Listed = ()) -> Faces:
    """As the shop has numbered them, with letters for the faces that need a name."""
    return with_letters({one.code: faces_beside(one.pallets[: one.count], one.faces) for one in fixtures}, listed)


@contextmanager
def renumbering(cell: Cell, stated: Moves | None = None, listed: Listed = ()) -> Iterator[None]:
    """Around a change to fixtures, under the lock. What is on a face, or known of it, follows its number and name.

    A caller that knows which face becomes which has `stated` that. Of the others it is told from the lists.
    Unnamed faces get their letters in the order in which they are `listed`, after any other that the pallet had.
    """
    fixtures, mentioned = list(cell.fixtures.all()), set(listed)
    before = fixture_faces(fixtures, loaded_pallets(cell))
    others = [(one.code, at) for one in fixtures for at in one.pallets if (one.code, at) not in mentioned]
    yield
    fixtures, loaded = list(cell.fixtures.all()), loaded_pallets(cell)
    check_pallets(cell)
    known, given = {fixture.pk: KNOWN_OF(fixture) for fixture in fixtures}, _given(fixtures, [*others, *listed])
    _refuse_shared_names(given)
    for fixture in fixtures:
        fixture.faces = names_of(given[fixture.code])
        fixture.assumed_pallets = [face.pallet for face in before.get(fixture.code, [])]
    after, held = fixture_faces(fixtures, loaded), {face_of(load) for load in loaded}
    moves: Moves = {}
    for fixture in fixtures:
        own = _moves(before.get(fixture.code, []), after[fixture.code], held, stated or {})
        out = [own[face] for face in faces_out(fixture) if face in own]
        keys = {set_up_key(old): set_up_key(new) for old, new in own.items()}
        fixture.assumed_pallets = [face.pallet for face in after[fixture.code]]
        fixture.pallets_out, fixture.faces_out = [face.pallet for face in out], names_of(out)
        fixture.set_ups = {keys[key]: step for key, step in fixture.set_ups.items() if key in keys}
        moves |= own
    _refuse_stranded_loads(loaded, before, after, moves, stated or {})
    Fixture.objects.bulk_update([one for one in fixtures if KNOWN_OF(one) != known[one.pk]], KNOWN, batch_size=200)
    moved = {load.pk: moves[face] for load in loaded if moves.get(face := face_of(load), face) != face}
    # Two loads may swap numbers, which the constraint would not allow one row at a time.
    cell.loads.filter(pk__in=moved).update(pallet=None)
    for pk, face in moved.items():
        cell.loads.filter(pk=pk).update(pallet=face.pallet, face=face.face)


def names_of(faces: Collection[FaceKey]) -> list[str]:
    """To be stored beside their pallets' numbers."""
    return [one.face for one in faces] if any(one.face for one in faces) else []


def _moves(old: Sequence[FaceKey], new: Sequence[FaceKey], held: Collection[FaceKey], stated: Moves) -> Moves:
    """Of one fixture. One that is not where it was has another name on its pallet, or else another number."""
    known = {face: stated[face] for face in old if stated.get(face) in new}
    old, new = [face for face in old if face not in known], [face for face in new if face not in known.values()]
    gone, come = [face for face in old if face not in new], [face for face in new if face not in old]
    if len(new) < len(old):
        gone.sort(key=lambda face: face not in held)
    moves = known | {face: face for face in old if face in new}
    for alike in (attrgetter("pallet"), attrgetter("face"), bool):
        for face in (face for face in gone if face not in moves):
            if found := next((other for other in come if alike(other) == alike(face)), None):
                moves[face] = found
                come.remove(found)
    return moves


def _refuse_shared_names(faces: Faces) -> None:
    seen = set()
    for pallet, name in (face for own in faces.values() for face in own):
        if (pallet, name.casefold()) in seen:
            raise Refused(say("setup.face_taken", pallet=pallet, face=name), "pallet_taken")
        seen.add((pallet, name.casefold()))


def _refuse_stranded_loads(
    loaded: Sequence[Load], before: Faces, after: Faces, moves: Mapping[FaceKey, FaceKey], stated: Moves
) -> None:
    """A loaded face goes to another number only with its whole pallet, and none joins a pallet in a machine."""
    were, are = ({face for own in faces.values() for face in own} for faces in (before, after))
    for load in (load for load in loaded if face_of(load) in were):
        old, new = face_of(load), moves.get(face_of(load))
        numbers = {moves[face].pallet for face in moves if face.pallet == old.pallet}
        is_refitted = bool(old.face) and new != old and old in are and old not in stated
        if new is None or is_refitted or (new.pallet != old.pallet and len(numbers) > 1):
            code = "setup.face_is_loaded" if old.face else "setup.pallet_is_loaded"
            why = say(
                code, pallet=old.pallet, fixture=load.operation.fixture, **({"face": old.face} if old.face else {})
            )
            raise Refused(why, "fixture_in_use")
    carried = defaultdict(list)
    for load in (load for load in loaded if face_of(load) in moves):
        carried[moves[face_of(load)].pallet].append(load)
    for number, loads in carried.items():
        if len({load.pallet for load in loads}) > 1 and any(load.started_at for load in loads):
            raise Refused(say("setup.pallets_joined", pallet=number), "fixture_in_use")
