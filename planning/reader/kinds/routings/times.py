"""Turns the time of a piece or of a whole lot into that of a load."""

import re
from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

from planning.reader.kinds.routings.columns import LOT_SIZE, MACHINES, MINUTES
from planning.reader.kinds.tool_lists import CUTTING_MINUTES
from planning.reader.refusal import Refusal, noted, quoted
from planning.reader.tables.table import Record, Table
from planning.reader.values.columns import Column, erp_key
from planning.reader.values.units import LOAD, LOT, PIECE, TOTAL, time_is_for, words_of
from planning.rulebook.saying import say
from planning.rulebook.spellings import OperationSpellings

MOST_LOT_MINUTES = 1_000_000
# In JobBOSS, Epicor and Business Central, each row may have its own kind of figure.
METHODS = ("runmethod", "stdformat", "runtimeunitofmeascode")
BASE_QUANTITY = ("baseqty", "basismenge")  # SAP's times are for that many parts.
RATE = re.compile("(?i)parts/|fixed|^P[HM]$")
NOTES = {PIECE: "reader.time_per_piece", LOT: "reader.time_per_lot"}


class Lot(NamedTuple):
    job: str
    parts: int


class Times:
    """`lots` has the job of each row. A routing has no jobs, but may have a column of lot sizes."""

    def __init__(
        self, table: Table, spellings: Callable[[str], OperationSpellings], lots: Mapping[int, Lot] | None
    ) -> None:
        self.table, self.spellings, self.lots = table, spellings, lots
        self.has_lots = lots is not None or LOT_SIZE.name in table.headings
        self.title = table.headings.get(MINUTES.name, "")
        self.per = self._stated()
        cutting = time_is_for(table.headings.get(CUTTING_MINUTES.name, ""))
        self.cutting_per = cutting if cutting in (PIECE, LOAD, LOT) else self.per
        self.cutting_factors: dict[int, float] = {}

    @property
    def column(self) -> Column:
        """Its limits are those of a load, so they may have to wait."""
        most = MINUTES.most if self.per == PIECE else MOST_LOT_MINUTES
        return replace(MINUTES, least=0, most=most) if self.per in (PIECE, LOT) else MINUTES

    def per_load(self, steps: Sequence[Record]) -> list[Record]:
        self._refuse_rates()
        if not self.per:
            self._ask_if_it_matters(steps)
        elif self.per in NOTES:
            self.table.notes.append(say(NOTES[self.per], heading=quoted(self.title)))
        if self.per in (PIECE, LOAD) and (lots := self.table.headings.get(LOT_SIZE.name)):
            code = "reader.lots_unused_per_piece" if self.per == PIECE else "reader.lots_unused_per_load"
            self.table.notes.append(say(code, lots=quoted(lots), heading=quoted(self.title)))
        if self.per == self.cutting_per == LOAD:
            return [Record(row, _without_lot(values)) for row, values in steps]
        if self.table.doubts.time:
            return []
        steps = [step for step in steps if LOT not in (self.per, self.cutting_per) or self._has_lot(step)]
        means, scaled = self._means(steps) if self.per == LOT else {}, []
        for step in steps:
            size, lot = self._size(step), self._lot(step)
            factors = {PIECE: size, LOT: size / lot.parts if lot else 1}
            minutes = step.cells["minutes"] * factors.get(self.per, 1)
            minutes = round(means[step.row] * size if step.row in means else minutes, 6)
            self.cutting_factors[step.row] = factors.get(self.cutting_per, 1)
            if MINUTES.least <= minutes <= MINUTES.most:
                scaled.append(Record(step.row, _without_lot(step.cells) | {"minutes": minutes, "parts_per_load": size}))
            else:
                cause = say("reader.load_time_out_of_range", minutes=minutes, least=MINUTES.least, most=MINUTES.most)
                self.table.fault(step.row, MINUTES.name, cause)
        return scaled

    def cutting(self, row: int, tools: dict[str, float | None]) -> dict[str, float | None]:
        factor = self.cutting_factors.get(row, 1)
        return tools if factor == 1 else {tool: time and round(time * factor, 6) for tool, time in tools.items()}

    def _stated(self) -> str:
        """By the heading, else by the setting. Our own headings, and one that was mapped onto ours, mean a load."""
        per, layout = time_is_for(self.title), self.table.layout
        if per == TOTAL:  # On a set-up sheet it is the sum of the tools' times.
            per = LOT if self.has_lots else ""
        if per or self.title == MINUTES.name:
            return per or LOAD
        is_ours = MINUTES.goes_by(self.title, MINUTES.headings()) or "cycle" in words_of(self.title)
        is_ours &= erp_key(self.table.headings.get(LOT_SIZE.name, "")) not in BASE_QUANTITY
        is_mapped = MINUTES.name in layout.columns and not layout.asks_time_per
        return layout.time_per or (LOAD if is_ours or is_mapped else "")

    def _refuse_rates(self) -> None:
        if self.title == MINUTES.name or time_is_for(self.title):
            return
        for place, heading in self.table.unread.items():
            methods = self.table.values_at(place) if erp_key(heading) in METHODS else set()
            is_bare = MINUTES.name not in self.table.units and heading not in self.table.layout.ignore
            if is_bare and (len(methods) > 1 or any(map(RATE.search, methods))):
                raise Refusal(say("reader.rates", method=quoted(heading), heading=quoted(self.title)))

    def _ask_if_it_matters(self, steps: Sequence[Record]) -> None:
        lots = map(self._lot, steps) if self.lots is None else self.lots.values()
        if any(lot and lot.parts > 1 for lot in lots) or any(self._size(step) > 1 for step in steps):
            self.table.doubts.time = self.title

    def _size(self, step: Record) -> int:
        if "parts_per_load" in self.table.headings:
            return step.cells.get("parts_per_load", 1)
        item, operation = self._key(step)
        return self.table.layout.routings.get(item, {}).get(operation, 1)

    def _lot(self, step: Record) -> Lot | None:
        if self.lots is not None:
            return self.lots.get(step.row)
        return Lot("", step.cells[LOT_SIZE.name]) if step.cells.get(LOT_SIZE.name) else None

    def _has_lot(self, step: Record) -> bool:
        """A job without one has its fault already."""
        if self.lots is None and not self._lot(step):
            self.table.fault(step.row, MINUTES.name, say("reader.no_lot_size"))
        return bool(self._lot(step))

    def _key(self, step: Record) -> tuple[str, str]:
        return step.cells["item"], self.spellings(step.cells["item"]).settled(step.cells["operation"])

    def _means(self, steps: Sequence[Record]) -> dict[int, float]:
        """Minutes a piece, by row. An item has one routing, but its lots' estimates differ by set-up and rounding."""
        means: dict[int, float] = {}
        items: list[str] = []
        for rows in _grouped(steps, self._key):
            for alike in [rows] if self._estimates(rows) else _grouped(rows, _machines):
                own = self._estimates(alike)
                if len({round(time / lot.parts, 4) for lot, time in own}) > 1:
                    mean = sum(time for _, time in own) / sum(lot.parts for lot, _ in own)
                    means |= {step.row: mean for step in alike}
                    items.append(alike[0].cells["item"])
        self.table.notes += noted("reader.mean_times", list(dict.fromkeys(items)))
        return means

    def _estimates(self, steps: Sequence[Record]) -> set[tuple[Lot, float]]:
        """None where one job has several, as it may for different machines."""
        own = {(self._lot(step) or Lot("", 1), step.cells["minutes"]) for step in steps}
        return own if len({lot.job for lot, _ in own}) == len(own) else set()


def _grouped(steps: Sequence[Record], key: Callable[[Record], object]) -> list[list[Record]]:
    groups = defaultdict(list)
    for step in steps:
        groups[key(step)].append(step)
    return list(groups.values())


def _machines(step: Record) -> str:
    return str(step.cells.get(MACHINES.name, ""))


def _without_lot(values: dict[str, object]) -> dict[str, object]:
    values.pop(LOT_SIZE.name, None)
    return values
