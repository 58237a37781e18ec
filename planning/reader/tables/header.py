"""Finds the row that names the columns."""

from collections.abc import Callable, Collection, Iterable, Sequence
from dataclasses import dataclass, replace
from itertools import islice

from planning.reader.formats.grid import GridRow
from planning.reader.limits import HEADER_WITHIN_ROWS
from planning.reader.refusal import Refusal, quoted
from planning.reader.values.columns import Column, Holds, erp_key
from planning.reader.values.layout import IGNORED, StatedLayout
from planning.reader.values.units import plain, without_unit
from planning.rulebook.saying import say


@dataclass(frozen=True)
class Header:
    row: GridRow
    places: dict[str, list[int]]  # Of each of our columns that it names.
    missing: list[str]
    guessed: frozenset[str] = frozenset()  # Those under a heading that serves only for want of a better one.
    rests_on_guesses: bool = False

    @property
    def fit(self) -> tuple[bool, bool, int]:
        return not self.missing, not self.missing and not self.rests_on_guesses, len(self.places)


def missing_from(present: Iterable[str], columns: Sequence[Column]) -> list[str]:
    names = set(present)
    return [column.name for column in columns if column.required and not names & {column.name, *column.stand_ins}]


def check_positions(mapped: Iterable[str], columns: Sequence[Column]) -> None:
    if missing := missing_from(mapped, columns):
        raise Refusal(say("reader.mapping_incomplete", columns=missing))


def best_header(rows: Iterable[GridRow], columns: Sequence[Column], layout: StatedLayout) -> Header:
    """Of the first rows, the earliest that names most columns; titles and export details lie above it."""
    filled = islice((row for row in rows if any(row.cells)), HEADER_WITHIN_ROWS)
    headers = [header_in(row, columns, layout) for row in filled] or [header_in(GridRow(1, []), columns, layout)]
    return max(headers, key=lambda header: header.fit)


def header_in(row: GridRow, columns: Sequence[Column], layout: StatedLayout) -> Header:
    texts = {place: cell[:100] for place, cell in enumerate(row.cells) if isinstance(cell, str) and cell}
    places = {}
    for name, heading in layout.headings.items():
        if found := [place for place, text in texts.items() if plain(text) == plain(heading)]:
            places[name] = found
    mapped = {place for found in places.values() for place in found}
    for column in columns:
        if column.name in places or layout.columns.get(column.name) == IGNORED or _goes_by_values(column):
            continue
        known = column.headings()
        found = [place for place, text in texts.items() if place not in mapped and column.goes_by(text, known)]
        own = [place for place in found if plain(texts[place]) == plain(column.name)]
        if found:
            places[column.name] = found if column.numbered else own or found
    for column in columns:
        if column.is_duration and column.name not in places and layout.columns.get(column.name) != IGNORED:
            known, taken = column.headings(), {place for found in places.values() for place in found}
            found = [place for place, text in texts.items() if place not in taken and column.is_timed_by(text, known)]
            if found:
                places[column.name] = [place for place in found if without_unit(texts[place]).unit] or found
    header = Header(row, places, missing_from(places, columns))
    if header.missing and (layout.positions or layout.spans):
        return header  # The site has said how to read this ERP's file.
    if header.missing:
        # In an ERP's own export, "Order Number" beside "Job" is the customer's order.
        ranked = {one.name for one in columns if one.ranks_own_heading and len(places.get(one.name, ())) == 1}
        header = replace(
            header, places={name: places[name] for name in places if name not in ranked - layout.headings.keys()}
        )
    return with_guesses(header, columns, layout)


def _goes_by_values(column: Column) -> bool:
    return bool(column.suits) and not column.aliases


def with_guesses(
    header: Header,
    columns: Sequence[Column],
    layout: StatedLayout,
    values_at: Callable[[int], Collection[str]] | None = None,
) -> Header:
    """Adds the columns that have an ERP's heading. Some can be told only once their values are at hand."""
    texts = {place: cell[:100] for place, cell in enumerate(header.row.cells) if isinstance(cell, str) and cell}
    keys, places = {erp_key(text) for text in texts.values()}, dict(header.places)
    declined = {plain(heading) for heading in layout.ignore}
    taken = {place for found in places.values() for place in found}
    free = {place: text for place, text in texts.items() if place not in taken and plain(text) not in declined}
    for column in columns:
        if column.name in places or layout.columns.get(column.name) == IGNORED or bool(column.suits) != bool(values_at):
            continue
        ranks = {place: rank for place, text in free.items() if (rank := column.rank_of(text, keys)) is not None}
        found = sorted(ranks, key=ranks.__getitem__)
        if column.suits and values_at:
            found = [place for place in found if column.suits(texts[place], values_at(place))]
        if found:
            # An ERP has several dates for an order, and leaves the better ones empty where it has none.
            places[column.name] = found if column.holds is Holds.DATE else found[:1]
            free = {place: text for place, text in free.items() if place not in places[column.name]}
    guessed = header.guessed | (places.keys() - header.places.keys())
    return Header(
        header.row, places, missing_from(places, columns), guessed, header.rests_on_guesses or bool(header.missing)
    )


def check_header(header: Header, columns: Sequence[Column]) -> None:
    if header.missing:
        raise Refusal(_what_is_missing(header))
    for column in columns:
        places = header.places.get(column.name, [])
        if len(places) > 1 and not column.numbered and column.name not in header.guessed:
            rivals = [say("reader.heading_at", heading=quoted(header.row.cells[at]), column=at + 1) for at in places]
            raise Refusal(say("reader.column_ambiguous", headings=rivals, column=column.name))


def _what_is_missing(header: Header) -> str:
    seen = [quoted(cell) for cell in header.row.cells[:12] if cell != ""]
    if header.places:
        return say("reader.columns_missing", columns=header.missing, headings=seen)
    return say("reader.header_missing", columns=header.missing, headings=seen or say("reader.nothing"))
