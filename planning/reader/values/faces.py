"""Pallets with the names of their faces, as in "1A 1B 2:front", read alike from a file and from a form."""

import re
from collections.abc import Sequence
from typing import Any

from planning.reader.limits import MAX_FACE_LENGTH, MAX_NUMBER
from planning.reader.refusal import BadValue, quoted
from planning.reader.values.numbers import read_number_list
from planning.reader.values.text import read_text
from planning.rulebook.model.units import FaceKey
from planning.rulebook.saying import say

UNNAMED = "-"  # Holds a place in a list of names.
ROUND = {"front": 0, "left": 1, "back": 2, "rear": 2, "right": 3}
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


def in_turn(name: str) -> tuple[int, list[tuple[int, str]]]:
    """Sorts faces as they follow each other round a pallet: 0, 90, 180, 270, or front, left, back, right."""
    parts = re.findall("([0-9]+)|([^0-9]+)", name.casefold())
    return ROUND.get(name.casefold(), len(ROUND)), [(int(number or 0), word) for number, word in parts]
