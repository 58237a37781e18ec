"""What a cell's data must satisfy as a whole, whichever page or import changed a part of it."""

from collections import Counter
from collections.abc import Collection

from django.db.models import Q

from planning.models import Cell, Load, Tool
from planning.rulebook.saying import Refused, say


def check_cell(cell: Cell) -> None:
    """Refuse data that no real cell could have. Call it inside `locked`, after writing, so that a refusal undoes it."""
    check_magazine(cell)
    check_pallets(cell)


def check_magazine(cell: Cell) -> None:
    machines, residents = cell.machines, list(cell.magazine.select_related("tool"))
    for machine in machines:
        slots, where = machine.magazine_room, machines.where(machine.number)
        standing = cell.tools.filter(Q(permanent=True) | Q(code__in=machine.permanent_tools))
        if (permanent := sum(tool.total_slots for tool in standing)) > slots:
            raise Refused(
                say("setup.too_many_permanent", where=where, permanent=permanent, slots=slots), "magazine_full"
            )
        if (taken := sum(row.tool.slots * row.count for row in residents if row.machine == machine.number)) > slots:
            raise Refused(
                say("setup.magazine_full", where=where, taken=taken, slots=slots),
                "magazine_full",
            )
    check_pockets(cell)


def check_pockets(cell: Cell, widened: Collection[str] = ()) -> None:
    """Every tool must lie within the magazine, and those that are `widened` must not hit a neighbour."""
    for machine in (machine for machine in cell.machines if not machine.control_chooses_pockets):
        rack, where = machine.rack, cell.machines.where(machine.number)
        residents = cell.magazine.filter(machine=machine.number).select_related("tool")
        holders: dict[int, tuple[Tool, int]] = {}
        for tool, pocket in ((resident.tool, pocket) for resident in residents for pocket in resident.pockets):
            if fault := rack.fault(tool.slots, pocket):
                unfit = say("setup.unfit_pocket", tool=tool, pocket=pocket, where=where, fault=fault)
                raise Refused(unfit, "no_such_pocket")
            for covered in rack.covered(tool.slots, pocket):
                other, its_pocket = holders.setdefault(covered, (tool, pocket))
                if its_pocket != pocket and (tool.code in widened or other.code in widened):
                    wide, hit, at = (other, tool, pocket) if other.code in widened else (tool, other, its_pocket)
                    clash = say("setup.would_hit", wide=wide, hit=hit, pocket=at, where=where)
                    raise Refused(clash, "pocket_taken")


def check_pallets(cell: Cell) -> None:
    places = cell.pallet_places
    loaded = list(cell.loads.filter(state__in=Load.ON_PALLET).values_list("operation__fixture", flat=True))
    if len(loaded) > places:
        raise Refused(say("setup.pallets_full", loaded=len(loaded), places=places), "pallets_full")
    in_use = Counter(loaded)
    for fixture in cell.fixtures.filter(code__in=in_use):
        if in_use[fixture.code] > fixture.count:
            raise Refused(
                say("setup.fixture_in_use", fixture=fixture, pallets=in_use[fixture.code]),
                "fixture_in_use",
            )
