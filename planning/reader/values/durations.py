"""Lengths of time, in the unit that the cell states, else the heading, else the site's setting."""

import re
from dataclasses import dataclass, replace
from typing import Any

from planning.reader.refusal import BadValue, quoted
from planning.reader.values.columns import Column
from planning.reader.values.numbers import Numbers, within_limits
from planning.reader.values.units import HOURS_AND_MINUTES, MINUTES_AND_SECONDS, SECONDS_IN, UNIT_OF
from planning.rulebook.saying import say, term

UNIT_WORD = "|".join(sorted((word for word, unit in UNIT_OF.items() if unit in SECONDS_IN), key=len, reverse=True))
CLOCK = re.compile(
    rf"([0-9]{{1,5}}):([0-5][0-9])(?::([0-5][0-9]))?([.,][0-9]+)? ?({UNIT_WORD})?\.?", re.IGNORECASE | re.ASCII
)
AMOUNT = re.compile(rf"([0-9.,]++) ?((?:{UNIT_WORD}|m)(?![a-z]))?\.?,? ?", re.IGNORECASE | re.ASCII)
HOW_TO_SAY = say("reader.state_unit")


@dataclass(frozen=True)
class Duration:
    """A workbook's cell whose format shows a length of time."""

    seconds: float
    shown: str

    def __str__(self) -> str:
        return self.shown


class Durations:
    """Reads one column. `stated` is its heading's unit, and `usual` the one to take where nothing says any."""

    def __init__(self, column: Column, numbers: Numbers, stated: str, setting: str, usual: str) -> None:
        self.column, self.numbers = column, numbers
        self.unit = stated or (setting if setting in SECONDS_IN else usual)
        clocks = (HOURS_AND_MINUTES, MINUTES_AND_SECONDS, "hours")
        # "Minutes" does not settle 1:30: it is this product's own heading, and people write 90 minutes so too.
        self.clock = next((unit for unit in (stated, setting, self.unit) if unit in clocks), "")
        # The limit helps to tell a decimal mark from a thousands separator, so it has to be in the file's unit.
        numbers.column = replace(column, most=column.most * SECONDS_IN[column.unit] / SECONDS_IN.get(self.unit, 60))

    def __call__(self, cell: Any) -> float:
        seconds = self._stated_in(cell)
        if seconds is not None:
            value = round(seconds / SECONDS_IN[self.column.unit], 6)
        elif (value := self.numbers.value(cell)) and self.unit != self.column.unit:
            if self.unit not in SECONDS_IN:
                code = "reader.not_in_unit" if self.unit else "reader.no_unit"
                raise BadValue(say(code, cell=quoted(cell), unit=term(self.unit), advice=HOW_TO_SAY))
            value = round(value * SECONDS_IN[self.unit] / SECONDS_IN[self.column.unit], 6)
        return float(within_limits(self.column, value, cell, self.column.unit))

    def _stated_in(self, cell: Any) -> float | None:
        """The seconds of a cell that is more than a number."""
        if not isinstance(cell, str | Duration):
            return None
        text = " ".join(str(cell)[:60].split())
        clock = CLOCK.fullmatch(text)
        if clock and clock[3] == "00" and self.clock == MINUTES_AND_SECONDS and int(clock[1]) + int(clock[2]):
            raise BadValue(say("reader.hours_for_minutes", cell=quoted(cell)))
        if isinstance(cell, Duration):
            return cell.seconds
        return self._on_a_clock(clock) if clock else self._spelt(text)

    def _on_a_clock(self, clock: re.Match[str]) -> float:
        first, second, third, fraction, word = clock.groups()
        rest = float(fraction.replace(",", ".")) if fraction else 0
        small = int(first) * 60 + int(second)
        if third:
            return small * 60 + int(third) + rest
        form = UNIT_OF[word.lower()] if word else MINUTES_AND_SECONDS if fraction else self.clock
        if form in (HOURS_AND_MINUTES, "hours"):
            return (small + rest) * 60
        if form in (MINUTES_AND_SECONDS, "minutes"):
            return small + rest
        either = {"as_hours": small, "as_minutes": small / 60}
        raise BadValue(say("reader.clock_ambiguous", cell=quoted(clock[0]), advice=HOW_TO_SAY, **either))

    def _spelt(self, text: str) -> float | None:
        """As in 90 s, 1,5 h, 1h 30m, 1h30 or PT1H30M."""
        body = re.sub("(?i)^PT", "", text)
        amounts = list(AMOUNT.finditer(body))
        if not amounts or not amounts[0][2] or "".join(amount[0] for amount in amounts) != body:
            return None
        if body == text and len(amounts) == 1 and amounts[0][2].lower() == "m":
            raise BadValue(say("reader.minutes_or_metres", cell=quoted(text)))
        seconds, larger = 0.0, float("inf")
        for number, word in (amount.groups() for amount in amounts):
            size = larger / 60 if not word else 60 if word.lower() == "m" else SECONDS_IN[UNIT_OF[word.lower()]]
            if not 1 <= size < larger:
                return None
            seconds, larger = seconds + self.numbers.value(number) * size, size
        return seconds
