"""Agents copy a control's bytes into their XML unchecked, and one that XML forbids would spoil the whole answer."""

import re

NOT_XML = re.compile("[^\t\n\r\x20-\ud7ff\ue000-\ufffd\U00010000-\U0010ffff]")
NOT_UTF_8 = re.compile("[\udc80-\udcff]")
REFERENCE = re.compile("&#(?:x([0-9a-fA-F]{1,20})|([0-9]{1,20}));")
LAST_CHARACTER = 0x10FFFF


def mended(body: bytes) -> str:
    """What is not UTF-8 is read as Western text, and what XML forbids is left out."""
    text = NOT_UTF_8.sub(_as_western, body.decode("utf-8-sig", "surrogateescape"))
    return REFERENCE.sub(_if_allowed, NOT_XML.sub("", text))


def _as_western(stray: re.Match[str]) -> str:
    return stray[0].encode("utf-8", "surrogateescape").decode("cp1252", "ignore")


def _if_allowed(reference: re.Match[str]) -> str:
    code = int(reference[1], 16) if reference[1] else int(reference[2])
    return "" if code > LAST_CHARACTER or NOT_XML.match(chr(code)) else reference[0]
