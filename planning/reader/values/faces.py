"""Pallets with the names of their faces, as in "1A 1B 2:front", read alike from a file and from a form."""

import re
from collections.abc import Sequence
from math import inf
from typing import Any, NamedTuple

from planning.reader.limits import MAX_FACE_LENGTH, MAX_NUMBER
from planning.reader.refusal import BadValue, quoted
from planning.reader.values.numbers import read_number_list
from planning.reader.values.text import read_text
from planning.rulebook.model.units import FaceKey
from planning.rulebook.saying import say

UNNAMED = "-"  # Holds a place in a list of names.
TOP = 10.0**13  # After any number that fits into a name.
BEARINGS = {
    word: degrees
    for degrees, words in (
        (0, "front south voor vorn vorne"),
        (90, "left west links"),
        (180, "back rear north achter hinten"),
        (270, "right east rechts"),
        (TOP, "top boven oben"),
    )
    for word in words.split()
}
# A hyphen is a minus before a number that stands alone or follows the B axis.
WORD = re.compile(r"(?:(?:(?<!\w)|(?<=\b[bB]))-)?[0-9]+(?:\.[0-9]+)?|[^\W\d_]+|°")
LEAST_ANGLE = 30  # Beside a letter, a smaller number counts that side's faces: A1, A2, B1.
ENTRY = re.compile(
    r"""(?:(?i:pallet|palette|pal|p)[ -]?|\#)?
    (?P<numbers>[0-9]{1,4}(?:\ ?[-–]\ ?[0-9]{1,4})?)
    (?:\ ?:\ ?(?:"(?P<quoted>[^"]*)"|(?P<named>[^\s,;|:"]+))
      |(?![xX]\b)[-./]?(?P<letters>[^\W\d_]+)
      |(?P<apart>(?:\ [A-WYZ](?![^\s,;|]))+)
    )?(?:[\s,;|]+|$)""",
    re.VERBOSE,
)


def _whole(text: str) -> str:
    """A spreadsheet may have given a pallet's number or an angle its decimals."""
    return re.sub(r"^([0-9]+)[.,]00?$", r"\1", text)


def read_face_name(cell: Any) -> str:
    name = _whole(read_text(cell, MAX_FACE_LENGTH))
    if re.search('[,;|"]', name):
        raise BadValue(say("reader.no_face_name", cell=quoted(name)))
    return "" if name == UNNAMED else name


def is_face_name(name: object) -> bool:
    """Whether it would come back from a file as it is."""
    try:
        return isinstance(name, str) and name.isprintable() and read_face_name(name) == name
    except BadValue:
        return False


def _as_text(cell: Any, between: str) -> str:
    parts = cell if isinstance(cell, list) else [cell]
    texts = (f"{part:g}" if isinstance(part, float) else str(UNNAMED if part in ("", None) else part) for part in parts)
    return " ".join(between.join(texts).split())


def read_faces(cell: Any) -> list[FaceKey]:
    """One for each time that a pallet is named."""
    text, at = _whole(_as_text(cell, " ")).lstrip(",;| ") if cell != "" else "", 0
    faces: list[FaceKey] = []
    while at < len(text):
        if not (entry := ENTRY.match(text, at)) or len(faces) > MAX_NUMBER:
            raise BadValue(say("reader.no_pallet_list", cell=quoted(cell)))
        names = (entry["apart"] or "").split() or [entry["quoted"] or entry["named"] or entry["letters"] or ""]
        numbers, at = read_number_list(entry["numbers"]), entry.end()
        faces += [FaceKey(number, read_face_name(name)) for number in numbers for name in names]
    return faces


def read_face_names(cell: Any, is_one: bool = False) -> list[str]:
    """Blanks or slashes separate them where there are no commas, unless the cell is known to hold one name."""
    text = _as_text(cell, ",") if cell != "" else ""
    has_commas = isinstance(cell, list) or re.search("[,;|]", text)
    parts = re.split("[,;|]", text) if has_commas or is_one else re.split("[ /]", text)
    return [read_face_name(part) for part in parts if part.strip()]


def with_names(faces: Sequence[FaceKey], names: Sequence[str]) -> list[FaceKey]:
    """The names stand beside the pallets. One name may serve all pallets, and one pallet all names."""
    if not names:
        return list(faces)
    if not faces or (len(faces) != len(names) and 1 not in (len(faces), len(names))):
        raise BadValue(say("reader.faces_differ", pallets=len(faces), given=len(names)))
    count = max(len(faces), len(names))
    pairs = list(zip(list(faces) * (count // len(faces)), list(names) * (count // len(names)), strict=True))
    for face, name in pairs:
        if face.face and name and face.face != name:
            raise BadValue(
                say("reader.face_named_twice", pallet=face.pallet, one=quoted(face.face), other=quoted(name))
            )
    return [FaceKey(face.pallet, name or face.face) for face, name in pairs]


def written(face: FaceKey) -> str:
    if re.fullmatch("[A-WYZ]?", face.face):
        return f"{face.pallet}{face.face}"
    return f'{face.pallet}:"{face.face}"' if re.search(r"[\s:]", face.face) else f"{face.pallet}:{face.face}"


class Bearing(NamedTuple):
    """Where a name puts its face: clockwise from the front, as seen from above."""

    degrees: float
    word: str = ""  # The part of the name that tells.


def bearing_of(name: str) -> Bearing:
    """By a side, else an angle, else its first number or single letter. Letters are a quarter turn apart."""
    words = WORD.findall(name)
    if sides := [Bearing(BEARINGS[word.casefold()], word) for word in words if word.casefold() in BEARINGS]:
        return min(sides, key=lambda side: side.degrees == TOP)
    pairs = list(zip(words, [*words[1:], ""], strict=False))
    for word, after in sorted(pairs, key=lambda pair: pair[1].casefold() not in ("°", "deg", "grad")):
        if (number := _number(word)) is not None:
            return Bearing(number, word)
        following = _number(after)
        if re.fullmatch("[A-Za-z]", word) and (following is None or 0 < following < LEAST_ANGLE):
            return Bearing(90 * (ord(word.upper()) - ord("A")), word)
    return Bearing(inf)


def _number(word: str) -> float | None:
    if not re.match("-?[0-9]", word):
        return None
    return float(word) % 360 if float(word) <= -LEAST_ANGLE else abs(float(word))


def in_turn(name: str) -> tuple[float, list[tuple[int, str]]]:
    """Sorts faces as they follow each other round a pallet: 0, 90, 180, 270, or front, left, back, right, top."""
    parts = re.findall("([0-9]+)|([^0-9]+)", name.casefold())
    return bearing_of(name).degrees, [(int(number or 0), word) for number, word in parts]
