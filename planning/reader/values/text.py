"""Ids, descriptions and yes or no; and the apostrophe that keeps text from becoming a formula in a spreadsheet."""

import re
import unicodedata
from typing import Any

from planning.reader.limits import MAX_ID_LENGTH, MAX_TEXT_LENGTH
from planning.reader.refusal import BadValue, quoted
from planning.reader.values.units import plain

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
        raise BadValue(f"{quoted(cell)} is not text; in a workbook, format the column as text and type it again")
    text = str(int(cell) if isinstance(cell, float) and cell.is_integer() else cell)
    if not (text.isascii() and text.isprintable()):
        if re.search("[\ud800-\udfff\ufffd]", text):
            raise BadValue(f"{quoted(text)} has a letter that was lost in an earlier conversion")
        text = unicodedata.normalize("NFC", BREAKS.sub(" ", COLOUR_CODE.sub("", text)).translate(INVISIBLE))
    text = text.strip()
    if SPREADSHEET_ERROR.fullmatch(text):
        raise BadValue(f"{quoted(text)} is a spreadsheet's error")
    if len(text) > most:
        raise BadValue(f"{quoted(text)} is longer than {most} characters")
    return text


def read_id(cell: Any) -> str:
    if isinstance(cell, str) and not cell.isprintable() and BREAKS.search(COLOUR_CODE.sub("", cell).strip()):
        raise BadValue(f"{quoted(cell)} has a line break or another control character in it")
    text = read_text(cell, MAX_ID_LENGTH)
    if not text:
        raise BadValue("is empty")
    if ROUNDED_BY_EXCEL.fullmatch(text) or (isinstance(cell, float) and not (cell.is_integer() and cell < 1e15)):
        raise BadValue(f"{quoted(cell)} was turned into a number; format the column as text and type it again")
    return text


def read_yes_no(cell: Any) -> bool:
    word = re.sub(r"[.,]0+$", "", str(cell)[:20]).casefold()
    if word == plain(word) and word in YES | NO:
        return word in YES
    raise BadValue(f"{quoted(cell)} is neither yes nor no")
