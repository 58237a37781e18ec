"""Letters for the faces that the shop has not named."""

import re
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence

from planning.rulebook.model.units import FaceKey, face_letters

Faces = dict[str, list[FaceKey]]  # By fixture.
Listed = Sequence[tuple[str, int]]  # Fixtures with their pallets, once for each face, in the shop's order.
Names = list[tuple[str, str]]  # Of one pallet: each face's fixture and name.


def with_letters(faces: Faces, listed: Listed = ()) -> Faces:
    """Those of a twin pallet that has its letters. Or else the first that are free, to the `listed` faces first."""
    pallets: dict[int, Names] = defaultdict(list)
    for code, own in faces.items():
        for pallet, name in own:
            pallets[pallet].append((code, name))
    unnamed: dict[tuple[str, int], list[int]] = defaultdict(list)
    for code, own in faces.items():
        for at, (pallet, name) in enumerate(own):
            if not name and len(pallets[pallet]) > 1:
                unnamed[code, pallet].append(at)
    twins = {pallet: _twin(pallets[pallet], pallets) for pallet in {pallet for _, pallet in unnamed}}
    lettered = {code: list(own) for code, own in faces.items()}
    for code, pallet in [*listed, *(key for key, places in unnamed.items() for _ in places)]:
        if unnamed.get((code, pallet)):
            offered = [name for fixture, name in twins[pallet] if fixture == code] or face_letters()
            letter = _first_free(offered, pallets[pallet])
            lettered[code][unnamed[code, pallet].pop(0)] = FaceKey(pallet, letter)
            pallets[pallet].append((code, letter))
    return lettered


def _twin(own: Names, pallets: Mapping[int, Names]) -> Names:
    """Of the first pallet with the same fixtures, whose letters agree with the names that this one has."""
    codes, named = [code for code, _ in own], {face for face in own if face[1]}
    for _, other in sorted(pallets.items()):
        if [code for code, _ in other] == codes and named <= set(other):
            letters = {name for _, name in other if re.fullmatch("[A-Z]", name)}
            if len(letters) == len(other):
                return sorted(other)
    return []


def _first_free(letters: Iterable[str], names: Names) -> str:
    taken = {name.casefold() for _, name in names}
    return next(letter for letter in letters if letter.casefold() not in taken)
