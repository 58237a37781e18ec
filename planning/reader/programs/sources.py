"""Tells NC code from other files, and one control's from another's."""

import re

from planning.reader.formats.archives import File
from planning.reader.formats.encoding import decode
from planning.reader.programs import heidenhain, iso, siemens
from planning.reader.programs.steps import Dialect
from planning.reader.refusal import Refusal

HEAD = 100_000  # Characters in which a program must show itself.
BINARY = re.compile(r"[\x01-\x08\x0e-\x10\x15-\x19\x1c-\x1f]")  # A serial line leaves 0x11 to 0x14 behind.
WORDS = re.compile(r'[/ \t]*+(?:[A-Z]{1,2}[ \t]*+=?(?:[-+]?#?[0-9.]++|"[^"]*+"|<[^>]*+>)[ \t]*+)++', re.IGNORECASE)
COMMAND = re.compile(r"[GM][ \t]*+[0-9]", re.IGNORECASE)
ISO_CALL = re.compile(r"M0*9[789]|G6[56]|G116|CALL O|#[0-9<]", re.IGNORECASE)


def text_of(file: File, encoding: str) -> str:
    """Code is ASCII, so a comment in a code page that cannot be told is no reason to refuse it."""
    try:
        text = decode(file.content, encoding, [])
    except Refusal:
        text = file.content.decode("latin-1").replace("\r\n", "\n").replace("\r", "\n")
    return re.sub("[\0\x11-\x14\x1a]", "", text).replace("\xa0", " ")


def dialect_of(name: str, text: str) -> Dialect | None:
    head = text[:HEAD]
    if BINARY.search(head) or not head.strip():
        return None
    if heidenhain.HEADER.search(head):
        return heidenhain.HEIDENHAIN
    if name.lower().endswith((".mpf", ".spf")) or siemens.HEADER.search(head) or siemens.MARKS.search(head):
        return siemens.SIEMENS
    if iso.HEADER.search(head) and COMMAND.search(head):
        return iso.ISO
    code = iso.COMMENT.sub("", head)
    if not any(WORDS.fullmatch(block) and COMMAND.search(block) for block in code.split("\n")):
        return None
    return siemens.SIEMENS if siemens.LONE_NAME.search(code) and not ISO_CALL.search(code) else iso.ISO
