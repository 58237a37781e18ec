from collections.abc import Mapping

from planning.imports.effects import named
from planning.imports.writes import Writes
from planning.models import Cell, Item


def items_for(cell: Cell, descriptions: Mapping[str, str], writes: Writes) -> dict[str, Item]:
    """The items with these codes, made where the cell has none. A description never replaces one that is there."""
    items = named(cell.items.all(), "code", list(descriptions))
    to_save = []
    for code, description in descriptions.items():
        item = items[code] = items.get(code) or Item(cell=cell, code=code)
        if item.pk is None or (description and not item.description):
            item.description = description
            to_save.append(item)
    writes.save(to_save, ["description"])
    return items
