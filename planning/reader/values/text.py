"""Ids, descriptions and yes or no; and the apostrophe that keeps text from becoming a formula in a spreadsheet."""

import re
import unicodedata
from typing import Any

from planning.reader.limits import MAX_ID_LENGTH, MAX_TEXT_LENGTH
from planning.reader.refusal import BadValue, quoted
from planning.reader.values.units import plain
from planning.rulebook.saying import say

FORMULA = re.compile(r"'*[-=+@\t\r]")
TEXT_FORMULA = re.compile(r'="([^"]*)"')  # How some exports keep leading zeros from Excel.
SPREADSHEET_ERROR = re.compile(r"#(N/A|N/B|NV|REF!|VALUE!|WAARDE!|WERT!|BEZUG!|DIV/0!|NAME\?|NULL!|NUM!|SPILL!|##+)")
ROUNDED_BY_EXCEL = re.compile(r"[0-9][.,][0-9]+E\+[0-9]+")
COLOUR_CODE = re.compile(r"\x1b\[[0-9;]*m")
BREAKS = re.compile(r"[\x00-\x1f\x7f-\x9f\u2028\u2029]+")
INVISIBLE = str.maketrans({"\u00a0": " ", "\u202f": " ", "\u200b": None})
YES = {"yes", "y", "true", "t", "1", "x", "ja", "j", "waar", "wahr", "oui", "vrai"}
NO = {"no", "n", "false", "f", "0", "nee", "nein", "onwaar", "falsch", "non", "faux"}


def guarded(text: str) -> str:
    return f"'{text}" if FORMULA.match(text) else text


def unguarded(cell: Any) -> Any:
    if not isinstance(cell, str) or not cell.startswith(("'", "=")):
        return cell
    if formula := TEXT_FORMULA.fullmatch(cell):
        return formula[1]
    return cell[1:] if cell[0] == "'" and FORMULA.match(cell) else cell


def read_text(cell: Any, most: int = MAX_TEXT_LENGTH) -> str:
    if isinstance(cell, bool) or not isinstance(cell, str | int | float):
        raise BadValue(say("reader.no_text", cell=quoted(cell)))
    text = str(int(cell) if isinstance(cell, float) and cell.is_integer() else cell)
    if not (text.isascii() and text.isprintable()):
        if re.search("[\ud800-\udfff\ufffd]", text):
            raise BadValue(say("reader.letter_lost", cell=quoted(text)))
        text = unicodedata.normalize("NFC", BREAKS.sub(" ", COLOUR_CODE.sub("", text)).translate(INVISIBLE))
    text = text.strip()
    if SPREADSHEET_ERROR.fullmatch(text):
        raise BadValue(say("reader.spreadsheet_error", cell=quoted(text)))
    if len(text) > most:
        raise BadValue(say("reader.text_too_long", cell=quoted(text), most=most))
    return text


def read_id(cell: Any) -> str:
    if isinstance(cell, str) and not cell.isprintable() and BREAKS.search(COLOUR_CODE.sub("", cell).strip()):
        raise BadValue(say("reader.control_character", cell=quoted(cell)))
    text = read_text(cell, MAX_ID_LENGTH)
    if not text:
        raise BadValue(say("reader.empty_cell"))
    if ROUNDED_BY_EXCEL.fullmatch(text) or (isinstance(cell, float) and not (cell.is_integer() and cell < 1e15)):
        raise BadValue(say("reader.id_as_number", cell=quoted(cell)))
    return text


def read_yes_no(cell: Any) -> bool:
    word = re.sub(r"[.,]0+$", "", str(cell)[:20]).casefold()
    if word == plain(word) and word in YES | NO:
        return word in YES
    raise BadValue(say("reader.neither_yes_nor_no", cell=quoted(cell)))
