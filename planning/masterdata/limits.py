"""What a cell's data must satisfy as a whole, whichever page or import changed a part of it."""

from collections import Counter
from collections.abc import Collection

from planning.errors import Refused
from planning.models import Cell, Load, Tool


def check_cell(cell: Cell) -> None:
    """Refuse data that no real cell could have. Call it inside `locked`, after writing, so that a refusal undoes it."""
    check_magazine(cell)
    check_pallets(cell)


def pockets_covered(tool: Tool, pocket: int) -> range:
    return range(pocket - (tool.slots - 1) // 2, pocket + tool.slots // 2 + 1)


def check_magazine(cell: Cell) -> None:
    slots = cell.magazine_slots
    permanent = sum(tool.total_slots for tool in cell.tools.filter(permanent=True))
    if permanent > slots:
        raise Refused(f"The permanent tools would take {permanent} slots of the {slots} there are.", "magazine_full")
    residents = list(cell.magazine.select_related("tool"))
    taken = sum(resident.tool.total_slots for resident in residents)
    if taken > slots:
        raise Refused(
            f"The tools in the magazine would take {taken} slots of the {slots} there are. Take some out first.",
            "magazine_full",
        )
    for resident in residents:
        covered = pockets_covered(resident.tool, resident.pocket) if resident.pocket else None
        if covered and (covered[0] < 1 or covered[-1] > slots):
            raise Refused(
                f"Tool {resident.tool} in pocket {resident.pocket} would reach outside pockets 1 to {slots}. "
                "Move it or take it out first.",
                "no_such_pocket",
            )


def check_neighbours(cell: Cell, widened: Collection[str]) -> None:
    """A tool in the magazine can only be made wider where the pockets beside it are free."""
    placed = {row.tool: row.pocket for row in cell.magazine.select_related("tool") if row.pocket}
    for tool in (tool for tool in placed if tool.code in widened):
        covered = set(pockets_covered(tool, placed[tool]))
        for other, pocket in placed.items():
            if other != tool and covered.intersection(pockets_covered(other, pocket)):
                hit = f"Tool {tool} would hit {other} in pocket {pocket}."
                raise Refused(f"{hit} Move one of them first.", "pocket_taken")


def check_pallets(cell: Cell) -> None:
    places = cell.pallet_places
    loaded = list(cell.loads.filter(state__in=Load.ON_PALLET).values_list("pallet", "operation__fixture"))
    if len(loaded) > places:
        raise Refused(f"{len(loaded)} pallets are loaded, which is more than {places} places hold.", "pallets_full")
    highest = max((pallet for pallet, _ in loaded if pallet), default=0)
    if highest > places:
        raise Refused(f"Pallet {highest} is loaded. Unclamp it before going down to {places} places.", "pallets_full")
    in_use = Counter(fixture for _, fixture in loaded)
    for fixture in cell.fixtures.filter(code__in=in_use):
        if in_use[fixture.code] > fixture.count:
            raise Refused(
                f"Fixture {fixture} is on {in_use[fixture.code]} of the pallets, so its count cannot be lower.",
                "fixture_in_use",
            )
