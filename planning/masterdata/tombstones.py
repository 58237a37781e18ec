"""The fixtures as seen from their pallets: which are tombstones, and what their faces are called."""

from collections import Counter
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from planning.masterdata.lettering import Faces
from planning.masterdata.pallets import fixture_faces
from planning.models import Cell, Fixture, Operation
from planning.reader.refusal import noted
from planning.reader.values.faces import in_turn
from planning.rulebook.model.units import FaceKey
from planning.rulebook.saying import say

Carried = dict[int, dict[str, str]]  # By pallet and face, the fixture.
Mounted = tuple[str, FaceKey]  # A fixture on a face.
NAMED_IN_A_NOTE = 30


def has_faces(cell: Cell) -> bool:
    return cell.fixtures.exclude(faces=[]).exists()


def numbered_faces(fixtures: Iterable[Fixture]) -> Faces:
    """Of the fixtures whose pallets the shop has numbered."""
    return fixture_faces([fixture for fixture in fixtures if fixture.pallets], ())


def by_pallet(faces: Faces) -> Carried:
    pairs = ((face, code) for code, own in faces.items() for face in own)
    carried: Carried = {}
    for face, code in sorted(pairs, key=lambda pair: (pair[0].pallet, in_turn(pair[0].face))):
        carried.setdefault(face.pallet, {})[face.face] = code
    return carried


def carried_in(cell: Cell) -> Carried:
    return by_pallet(numbered_faces(cell.fixtures.all()))


def keeping_names(wanted: Sequence[Mounted], before: Faces) -> list[Mounted]:
    """A face that comes without a name keeps the one that it had, or gets that of the face whose fixture has left.

    `before` has the fixtures that are stated anew.
    """
    faces, stored = list(wanted), by_pallet(before)
    taken = {(face.pallet, face.face.casefold()) for _, face in faces}
    for only_its_own in (True, False):
        for at, (code, (pallet, given)) in enumerate(faces):
            if not given:
                had = stored.get(pallet, {}).items()
                names = (name for name, owner in had if name and (owner == code or not only_its_own))
                if name := next((name for name in names if (pallet, name.casefold()) not in taken), ""):
                    faces[at] = code, FaceKey(pallet, name)
                    taken.add((pallet, name.casefold()))
    return faces


def new_tombstones(before: Carried, after: Carried) -> list[str]:
    """The note that names them, if there are any. A number that is repeated may be a typing mistake."""
    pallets = [
        say("setup.pallet_with", pallet=number, fixtures=list(faces.values()))
        for number, faces in after.items()
        if len(faces) > 1 >= len(before.get(number, ()))
    ]
    return noted("setup.new_tombstones", pallets, NAMED_IN_A_NOTE)


class IdleFaces(NamedTuple):
    operation: Operation
    faces: int

    def __str__(self) -> str:
        step = self.operation
        return say(
            "setup.faces_stand_empty",
            fixture=step.fixture,
            faces=self.faces,
            operation=step.code,
            item=step.item.code,
            count=step.setups,
        )


def idle_faces(cell: Cell) -> list[IdleFaces]:
    """The operations that have a fixture to themselves, and fewer set-ups than it has faces."""
    if not (counts := dict(cell.fixtures.exclude(faces=[]).values_list("code", "count"))):
        return []
    every = Operation.objects.filter(item__cell=cell)
    users = Counter(every.values_list("fixture", flat=True))
    steps = every.filter(fixture__in=[code for code in counts if users[code] == 1]).select_related("item")
    return [IdleFaces(step, counts[step.fixture]) for step in steps if step.setups < counts[step.fixture]]
