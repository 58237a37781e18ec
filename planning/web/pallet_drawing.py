"""Lays out a pallet as seen from above, which `components/pallet.html` draws as SVG."""

from collections.abc import Iterable
from math import cos, pi, sin
from typing import NamedTuple

from planning.reader.values.faces import in_turn

HALF = 120  # Of the drawing's width and height.
CORE = 0.27  # The share of that which the pallet's number takes.
MOST_LABELLED, MOST_NAMED = 6, 24  # With more faces there is no room for the text.
SQUARES = (("a", "b", "c", "d"), ("0", "90", "180", "270"), ("1", "2", "3", "4"), ("front", "left", "back", "right"))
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


def sides_of(faces: Iterable[DrawnFace]) -> list[Side]:
    """The first face by name is at the bottom, towards whoever looks, and the others follow clockwise."""
    drawn = sorted(faces, key=lambda face: in_turn(face.name))
    count = len(drawn)
    letters = 26 if count <= 2 else 12 if count <= 4 else 10
    is_long = count > 2 * MOST_LABELLED or any(len(face.name) > 3 for face in drawn)
    outlines = _three_of_four([face.name.casefold() for face in drawn]) if count == 3 else _outlines(count)
    sides = []
    for face, corners in zip(drawn, outlines, strict=True):
        x, y = (round(sum(along) / len(along)) for along in zip(*corners, strict=True))
        points = " ".join(f"{across:.0f},{down:.0f}" for across, down in corners)
        name = _cut(face.name, letters if count <= MOST_LABELLED else 3) if count <= MOST_NAMED else ""
        label = _cut(face.label, letters) if count <= MOST_LABELLED else ""
        sides.append(Side(face, points, x, y, name, label, is_long))
    return sides


def _three_of_four(names: list[str]) -> list[list[Point]]:
    """Most likely a square with one bare side, which the names may tell."""
    square = next((square for square in SQUARES if set(names) < set(square)), None)
    outlines = _outlines(4)
    return [outlines[square.index(name)] for name in names] if square else outlines[:3]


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
