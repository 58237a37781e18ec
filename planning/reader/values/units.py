"""The unit that a heading, a row of units or a cell's format states."""

import re
import unicodedata
from typing import NamedTuple

SECONDS_IN = {"seconds": 1, "minutes": 60, "hours": 3600}
HOURS_AND_MINUTES, MINUTES_AND_SECONDS = "h:mm", "m:ss"
TIME_UNITS = (*SECONDS_IN, HOURS_AND_MINUTES, MINUTES_AND_SECONDS)
OTHER = "other"  # A unit that is no fixed number of seconds: a day may have 8 hours or 24.
SPELLINGS = {
    "seconds": "s sec secs second seconds sek sekunden seconden secondes",
    "minutes": "min mins minute minutes minuten minuut",
    "hours": "h hr hrs hour hours uur uren std stunde stunden heure heures",
    HOURS_AND_MINUTES: "hmm hhmm hmmss hhmmss hmin",
    MINUTES_AND_SECONDS: "mss mmss minsec",
    "pieces": "pcs pc ea st stk stuks pieces parts",
    OTHER: "d day days tage dagen jours weeks shifts ms m mm meters metres cycles uses holes percent",
}
UNIT_OF = {word: unit for unit, words in SPELLINGS.items() for word in words.split()}
FILLERS = {"in", "per", "load", "pallet", "decimal"}
PIECE, LOAD, LOT = TIME_BASES = ("piece", "load", "lot")
TOTAL = "total"
IS_FOR = {
    basis: re.compile(rf"\b(?:{words})\b")
    for basis, words in {
        PIECE: "(?:per|je|pro) (?:piece|part|pc|pcs|unit|item|each|ea|stuck|stk|st|teil|stuk)|each$|^(?:piece|unit)"
        "|stuck(?= zeit)|stuk(?= tijd)",
        LOAD: "(?:per|je|pro) (?:load|pallet|cycle|fixture|palette)|^pallet(?= time)",
        LOT: "(?:per|je|pro) (?:lot|job|order|los|auftrag)|lot",
        TOTAL: "total(?! cycle)|gesamt|totaal",
    }.items()
}
COMPOUND = re.compile("^(stuck|stuk|gesamt)(zeit|tijd)$")
BRACKETS = re.compile(r"[(\[]([^()\[\]]*)[)\]]\s*$")
CLOCK_AT_THE_END = re.compile(r"(?<![a-z])(?:hh?:mm(?::ss)?|mm?:ss)\s*$", re.IGNORECASE)
PER = re.compile(r"/|[\s_]per[\s_]", re.IGNORECASE)  # In "h/part" the unit is not the last word.
GERMAN = re.compile("zeit|dauer|rest|last|kapa", re.IGNORECASE)
STANDARD = re.compile("std", re.IGNORECASE)  # Hours in a German heading only.
WORD = re.compile(r"[A-Z]{2,}(?![a-z])|[^\W\d_][^\W\d_A-Z]*|\d+")


class Heading(NamedTuple):
    base: str  # What is left of it without the unit, in plain form.
    unit: str


def plain(heading: str) -> str:
    """Without case, accents, blanks and punctuation."""
    return "".join(filter(str.isalnum, unicodedata.normalize("NFKD", heading[:100]).casefold()))


def words_of(heading: str) -> list[str]:
    spelt = heading[:100].replace("/", " per ").replace("%", " percent ")
    words = (plain(word) for word in WORD.findall(spelt.title() if spelt.isupper() else spelt))
    return [part for word in words for part in COMPOUND.sub(r"\1 \2", word).split()]


def time_is_for(heading: str) -> str:
    """A piece, a load, a lot or a total, where the heading says so."""
    text = " ".join(words_of(heading))
    return next((basis for basis, words in IS_FOR.items() if words.search(text)), "")


def unit_named(text: str) -> str:
    """Of a text that is nothing but a unit, such as "h" or "[mm:ss]"."""
    return OTHER if text.strip() == "%" else UNIT_OF.get(plain(text), "")


def without_unit(heading: str) -> Heading:
    heading = heading[:100] if GERMAN.search(heading[:100]) else STANDARD.sub("standard", heading[:100])
    if bracket := BRACKETS.search(heading):
        before = heading[: bracket.start()]
        if bracket[1] == "s" and unit_named(before):  # "Hour(s)"
            return Heading("", unit_named(before))
        if unit := unit_named(bracket[1]):
            return Heading(plain(before), unit)
        words = [plain(word) for word in WORD.findall(bracket[1])]
        if timed := next((word for word in words if UNIT_OF.get(word) in SECONDS_IN), None):
            # "1/100 h" is no hour, and "min/part" is not what a column of minutes per load goes by.
            rest = "".join(word for word in words if word != timed and word not in FILLERS)
            return Heading(plain(before) + rest, OTHER if re.search(r"\d", rest) else UNIT_OF[timed])
    if clock := CLOCK_AT_THE_END.search(heading):
        return Heading(plain(heading[: clock.start()]).removesuffix("in"), unit_named(clock[0]))
    measure, *per = PER.split(heading, maxsplit=1)
    base, unit = _among_words([plain(word) for word in WORD.findall(measure)])
    return Heading(base + "".join(f"per{plain(what)}" for what in per), unit)


def _among_words(words: list[str]) -> Heading:
    """An abbreviation counts only at the end: "Min. life" and "Second side" state no unit, nor does a lone "H"."""
    last = words[-1] if words and (len(words) > 1 or len(words[0]) > 1) else ""
    spelt_out = [word for word in words if len(word) > 3 and word.endswith(("s", "en"))]
    found = [word for word in (last, *spelt_out) if UNIT_OF.get(word) in TIME_UNITS]
    if len(last) > 3 or last == "pcs":  # Shorter ones, as in "Time ea", seldom name a unit.
        found += [last] if last in UNIT_OF else []
    if not found:
        return Heading("".join(words), "")
    return Heading("".join(word for word in words if word not in (found[0], "in")), UNIT_OF[found[0]])
