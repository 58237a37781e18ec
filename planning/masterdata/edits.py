"""What every change to master data does: store it, put it into words for the record, and check the cell as a whole."""

from collections import Counter
from collections.abc import Collection, Mapping
from typing import Any

from django.core.exceptions import ObjectDoesNotExist
from django.db.models import Model, Q

from planning.changes import changed, record
from planning.models import Cell, Load, Order, Tool
from planning.rulebook.saying import Refused, Said, say, term

KIND = "setup"

Values = Mapping[str, Any]


def reload(row: Model) -> None:
    """Inside `locked`, catch up with whatever was written since the row was read."""
    try:
        if row.pk:
            row.refresh_from_db()
    except ObjectDoesNotExist:
        raise Refused(say("setup.deleted_meanwhile", name=row), "deleted") from None


def in_words(value: object) -> str:
    if isinstance(value, bool):
        return term("yes" if value else "no")
    if isinstance(value, float):
        return f"{value:.10g}"
    if isinstance(value, dict):
        return f"{value['start']}–{value['end']}"
    if isinstance(value, list):
        return ", ".join(map(in_words, value)) or term("none")
    return term("none") if value in (None, "") else str(value)


def kind_of(noun: str) -> str:
    return noun if isinstance(noun, Said) else term(noun)


def store(cell: Cell, who: str, row: Model, values: Values, noun: str) -> set[str]:
    """Validate, save and record the values, and return the names of those that differ; of a new row, all of them."""
    before = {name: getattr(row, name) for name in values}
    is_new = row.pk is None
    for name, value in values.items():
        setattr(row, name, value)
    row.full_clean()
    row.save()
    if is_new:
        record(cell, who, KIND, say("setup.added", kind=kind_of(noun), name=row))
        return set(values)
    differing = [name for name in values if getattr(row, name) != before[name]]
    if differing:
        labels = {field.name: field.verbose_name for field in row._meta.fields}
        steps = [
            say("setup.from_to", field=term(labels[name]), old=in_words(before[name]), new=in_words(values[name]))
            for name in differing
        ]
        record(cell, who, KIND, say("setup.changed", kind=kind_of(noun), name=row, changes=steps))
    return set(differing)


def discard(cell: Cell, who: str, row: Model, noun: str) -> None:
    record(cell, who, KIND, say("setup.deleted", kind=term(noun), name=row))
    row.delete()


def plans_affected(cell: Cell, reason: str) -> None:
    """A cell that is still being set up has nothing to plan, and is spared a run for every row."""
    changed(cell, replan=reason if cell.orders.filter(status=Order.Status.RELEASED).exists() else "")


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
            raise Refused(say("setup.magazine_full", where=where, taken=taken, slots=slots), "magazine_full")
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
    loads = list(cell.loads.filter(state__in=Load.ON_PALLET).values_list("pk", "pallet", "operation__fixture"))
    if (loaded := len({pallet or -pk for pk, pallet, _ in loads})) > places:
        raise Refused(say("setup.pallets_full", loaded=loaded, places=places), "pallets_full")
    in_use = Counter(fixture for *_, fixture in loads)
    for fixture in cell.fixtures.filter(code__in=in_use):
        if in_use[fixture.code] > fixture.count:
            raise Refused(say("setup.fixture_in_use", fixture=fixture, pallets=in_use[fixture.code]), "fixture_in_use")
