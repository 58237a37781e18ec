"""A machine's list of tools, beside the one that it gave before and the one in the books."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property
from typing import Any

from planning.masterdata.tool_ids.names import ToolNames
from planning.models import Cell
from planning.reader.kinds.magazine import PocketRow
from planning.reader.mtconnect import Assets
from planning.reader.refusal import listed as some_of
from planning.rulebook.saying import Refused, say
from planning.rulebook.transitions.pockets import in_words
from shopfloor.floor.floor import Floor
from shopfloor.floor.magazine_import.copies import is_expired
from shopfloor.floor.magazine_import.sisters import in_the_cells_numbers

Listed = dict[str, list[list[Any]]]  # By number, each copy's pocket, minutes, uses, and whether it is usable.


class ToolReport:
    """Only what the machine has changed counts. An entry that lags behind must not undo what an operator has booked."""

    def __init__(self, floor: Floor, assets: Assets, before: Listed) -> None:
        self.floor, self.assets, self.before = floor, assets, before
        in_the_cut = floor.running.operation.tools if floor.running else ()
        self.cutting = {
            copy.number for code in in_the_cut if code in floor.residents for copy in floor.residents[code].held
        }
        self.rows: dict[str, list[PocketRow]] = defaultdict(list)
        for row in assets.rows:
            # A load's whole wear is charged as it starts, so the count of a tool in the cut is behind ours.
            self.rows[row.tool].append(
                row._replace(life_left=None, uses_left=None) if row.tool in self.cutting else row
            )

    @cached_property
    def listed(self) -> Listed:
        def entry(row: PocketRow) -> list[Any]:
            return [row.pocket, row.life_left, row.uses_left, row.usable]

        now = {number: sorted(map(entry, rows), key=repr) for number, rows in self.rows.items()}
        return {number: was for number, was in self.before.items() if not self.is_gone(number)} | now

    @cached_property
    def changed(self) -> set[str]:
        return {number for number in self.rows if self.listed[number] != self.before.get(number)}

    def is_gone(self, number: str) -> bool:
        is_unlocated = any(row.tool == number for row in self.assets.unlocated)
        is_absent = number in self.assets.gone if self.assets.partial else not is_unlocated
        return is_absent and number not in self.rows and number not in self.cutting

    def pockets_of(self, numbers: list[str]) -> set[int]:
        return {row.pocket for number in numbers for row in self.rows.get(number, ()) if row.pocket}

    def laid_over_the_books(self, with_removals: bool) -> Assets:
        rows = [row for number in self.rows if number in self.changed for row in self.rows[number]]
        taken = {row.pocket for row in rows if row.pocket}
        for resident in self.floor.resident_rows:
            for copy in resident.held:
                is_news = not self.before or copy.number in self.before
                is_removed = with_removals and is_news and self.is_gone(copy.number)
                is_displaced = copy.pocket in taken and copy.number not in self.rows
                if copy.number not in self.changed and not is_removed and not is_displaced:
                    rows.append(PocketRow(0, copy.number, usable=not is_expired(resident)))
        return replace(self.assets, rows=rows, partial=False)


def disagreements(floor: Floor, listed: Listed) -> Iterator[str]:
    """Between the machine's last list and the books."""
    booked: dict[str, list[int | None]] = defaultdict(list)
    for copy in (copy for resident in floor.resident_rows for copy in resident.held):
        booked[copy.number].append(copy.pocket)
    for number, copies in listed.items():
        pockets = [pocket for pocket, *_ in copies]
        if number not in booked:
            yield say("link.tool_not_in_books", tool=number, pockets=in_words(pockets) or say("link.its_magazine"))
        elif all(pockets) and all(booked[number]) and set(pockets) != set(booked[number]):
            yield say("link.pockets_differ", tool=number, pockets=in_words(pockets), booked=in_words(booked[number]))
    if listed and (lacking := [number for number in booked if number not in listed]):
        yield say("link.tools_not_listed", tools=some_of(lacking))


def as_the_cell_knows_them(cell: Cell, assets: Assets) -> Assets:
    """Refuses a list that is mostly strange, which would put unknown tools in place of all that the work needs."""
    names = ToolNames(cell)
    own = in_the_cells_numbers(names, assets)
    strange = [row.tool for row in own.rows if not (names.meanings(row.tool) or names.meanings(row.sister_group or ""))]
    if names.codes and len(strange) > max(1, len(own.rows) / 2):
        raise Refused(say("link.tools_mostly_strange", tools=some_of(strange)))
    return own
