"""Lays out a pallet as seen from above, which `components/pallet.html` draws as SVG."""

from collections.abc import Iterable, Sequence
from math import cos, pi, sin
from typing import NamedTuple

from planning.reader.values.faces import TOP, bearing_of, in_turn

HALF = 120  # Of the drawing's width and height.
CORE = 0.27  # The share of that which the pallet's number takes.
MOST_LABELLED, MOST_NAMED = 6, 24  # With more faces there is no room for the text.
SQUARES = ((0, 90, 180, 270), (1, 2, 3, 4))
Point = tuple[float, float]


class DrawnFace(NamedTuple):
    """`state` is "empty", "loaded", "made", "next" or "out". Say it in words too, in the label or beside it."""

    name: str
    label: str = ""
    state: str = "empty"


class Side(NamedTuple):
    face: DrawnFace
    points: str
    x: int
    y: int
    name: str
    label: str
    is_long: bool
    turn: int  # Of the name, in degrees.


class Drawing(NamedTuple):
    sides: list[Side]
    is_plate: bool
    is_square: bool
    has_top: bool  # Which takes the middle, instead of the pallet's number.


def drawing_of(faces: Iterable[DrawnFace], is_small: bool = False) -> Drawing:
    """The first face by name is at the bottom, towards whoever looks, and the others follow clockwise.

    A small one has no labels, and large names that run along their sides.
    """
    drawn = sorted(faces, key=lambda face: in_turn(face.name))
    tops = [face for face in drawn if bearing_of(face.name).degrees == TOP]
    tops = tops if len(tops) == 1 and len(drawn) > 2 else []
    around = [face for face in drawn if face not in tops]
    quarters = _quarters([face.name for face in around])
    count = 4 if quarters else len(around)
    outlines = [_outlines(count)[at] for at in quarters] or _outlines(count)
    letters = 26 if count <= 2 else 12 if count <= 4 else 10
    if is_small:
        room = 9 if count <= 2 else 6 if count <= 4 else 3
    else:
        room = letters if count <= 2 else 10 if count <= MOST_LABELLED else 3
    names = _shortened([face.name for face in around], room)
    large = 3 if not is_small else room if count <= 4 else 1  # The most letters that fit in large type.
    is_long = count > 2 * MOST_LABELLED or any(len(name) > large for name in names)
    is_turned = is_small and count == 4 and any(len(name) > 2 for name in names)
    sides = []
    for face, name, corners in zip(around, names, outlines, strict=True):
        x, y = (round(sum(along) / len(along) * (1.15 if is_turned else 1)) for along in zip(*corners, strict=True))
        label = _cut(face.label, letters) if count <= MOST_LABELLED and not is_small else ""
        turn = 0 if not (is_turned and x) else 90 if x > 0 else -90
        sides.append(Side(face, _points(corners), x, y, name if count <= MOST_NAMED else "", label, is_long, turn))
    for face in tops:
        core = [(x * HALF * CORE, y * HALF * CORE) for x, y in ((-1, -1), (1, -1), (1, 1), (-1, 1))]
        sides.append(Side(face, _points(core), 0, 0, _shortened([face.name], 5)[0], "", is_long, 0))
    return Drawing(sides, count <= 2, count == 4, bool(tops))


def _quarters(names: Sequence[str]) -> list[int]:
    """The place of each on a square with bare sides. Three faces are most likely on one; two only if they say so."""
    bearings = [bearing_of(name) for name in names]
    degrees = [one.degrees for one in bearings]
    square = next((square for square in SQUARES if len(set(degrees) & set(square)) == len(names)), None)
    if len(names) == 3:
        return [square.index(one) for one in degrees] if square else [0, 1, 2]
    is_lettered = any(len(one.word) == 1 and one.word.isalpha() for one in bearings)
    if len(names) == 2 and square == SQUARES[0] and degrees != [0, 180] and not is_lettered:
        return [SQUARES[0].index(one) for one in degrees]
    return []


def _shortened(names: Sequence[str], letters: int) -> list[str]:
    """To the word that tells where the face is, or else to the first, if no other has that."""
    words = [bearing_of(name).word or (name.partition(" ")[0] if " " in name else "") for name in names]
    short = []
    for name, word in zip(names, words, strict=True):
        is_telling = len(name) > letters and word and words.count(word) == 1
        short.append(_cut(word if is_telling else name, letters))
    return short


def _points(corners: Iterable[Point]) -> str:
    return " ".join(f"{across:.0f},{down:.0f}" for across, down in corners)


def _outlines(count: int) -> list[list[Point]]:
    if count <= 2:  # A plate, or the two sides of an angle plate.
        near, far = HALF * CORE, HALF * 0.85
        return [[(-HALF, near * up), (HALF, near * up), (HALF, far * up), (-HALF, far * up)] for up in (1, -1)[:count]]
    angles = [2 * pi * (corner - 0.5) / count for corner in range(count + 1)]
    reach = HALF / max(max(abs(sin(angle)), abs(cos(angle))) for angle in angles)
    outer = [(-reach * sin(angle), reach * cos(angle)) for angle in angles]
    inner = [(x * CORE, y * CORE) for x, y in outer]
    return [[outer[at], outer[at + 1], inner[at + 1], inner[at]] for at in range(count)]


def _cut(text: str, letters: int) -> str:
    """In the middle, since names such as GEARBOX-10 and GEARBOX-20 differ at their end."""
    tail = (letters - 1) // 3
    return text if len(text) <= letters else f"{text[: letters - 1 - tail]}…{text[len(text) - tail :]}"
