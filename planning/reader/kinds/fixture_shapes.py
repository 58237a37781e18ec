"""Tells a table of faces from a list of fixtures, whose "pallet" may be a size and whose "sides" a count."""

import re
from collections import Counter
from contextlib import suppress

from planning.reader.refusal import BadValue, quoted
from planning.reader.tables.table import Table
from planning.reader.values.faces import read_faces
from planning.reader.values.units import plain
from planning.rulebook.saying import say

NAMES = ("face", "faces")
EITHER = "palletno"  # A heading that both have.


def settle_shape(table: Table) -> bool:
    """Whether it has a row for each face. Leaves the table with the columns that count for its shape."""
    headings = table.headings
    is_either = plain(headings.get("pallets", "")) == EITHER
    numbers = "pallets" if "pallets" in headings else "pallet"
    if (is_either or "pallets" not in headings) and numbers in headings and _is_by_face(table, numbers):
        for own in (headings, *(cells for _, cells in table.records)):
            own["pallet"] = own.pop(numbers)
        return True
    unread = [name for name in ("pallet", *NAMES) if name in headings and _holds_something_else(table, name)]
    if unread:
        table.notes.append(say("reader.columns_unread", names=[quoted(headings[name]) for name in unread]))
    for own in (headings, *(cells for _, cells in table.records)):
        for name in unread:
            own.pop(name, None)
    return False


def _is_by_face(table: Table, numbers: str) -> bool:
    pairs = {(str(cells["fixture"]), str(cells[numbers])) for _, cells in table.records}
    fixtures = Counter(fixture for fixture, _ in pairs)
    is_named, is_repeated = not table.headings.keys().isdisjoint(NAMES), len(fixtures) < len(pairs)
    if "count" not in table.headings:
        return is_named or is_repeated or "" in fixtures
    is_unclear = numbers == "pallets" and not (is_repeated or _repeats_a_pallet(table, numbers))
    return "" in fixtures or (is_named and not is_unclear)


def _holds_something_else(table: Table, name: str) -> bool:
    """In a list of fixtures. What the site has mapped is read in any case."""
    headings = table.headings
    if name in table.layout.columns:
        return False
    if "pallets" not in headings:
        return "count" in headings
    if name == "pallet":
        return True
    texts = {str(cells[name]) for _, cells in table.records} - {""}
    are_counts = bool(texts) and all(re.fullmatch(r"[1-8](\.0)?", text) for text in texts)
    return (are_counts or plain(headings[name]) != name) and not _repeats_a_pallet(table, "pallets")


def _repeats_a_pallet(table: Table, numbers: str) -> bool:
    pallets: list[int] = []
    for _, cells in table.records:
        with suppress(BadValue):
            pallets += [face.pallet for face in read_faces(cells[numbers])]
    return len(set(pallets)) < len(pallets)
