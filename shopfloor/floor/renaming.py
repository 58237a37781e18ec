"""When tools get another id or are merged: the magazines, the plan, the link, and what undo would put back."""

from collections.abc import Mapping
from typing import Any

from planning.models import Cell, Tool
from planning.rulebook.saying import say
from planning.rulebook.transitions.pockets import in_words
from shopfloor.models import Booking, PlanTask
from shopfloor.models.magazine import holding

# Bookings are undone one by one from the last, so nobody gets further back than this.
WITHIN_UNDO = 1000


def hand_over(twin: Tool, tool: Tool, number: str) -> list[str]:
    """The twin becomes the copy with that number. Says where a magazine has that twice; both pockets may be taken."""
    to_check = []
    for resident in twin.residents.all():
        held = [copy._replace(number=number) if copy.number == twin.code else copy for copy in resident.held]
        if own := tool.residents.filter(machine=resident.machine).first():
            if same := [copy for copy in own.held if copy.number == number]:
                label, pockets = tool.cell.machines.label(own.machine), [copy.pocket for copy in (*same, *held)]
                magazine = say("floor.magazine_of" if label else "transitions.the_magazine", machine=label)
                code = "floor.twice_in_pockets" if all(pockets) else "floor.twice"
                to_check.append(say(code, tool=number, magazine=magazine, pockets=in_words(pockets)))
                if tool.life:  # No night may count on a copy that might not be there.
                    held = [copy._replace(life_left=copy.life_left or 0) for copy in held]
            resident.delete()
            held, resident = [*own.held, *held], own
        values = holding(tool, held)
        tool.cell.magazine.filter(pk=resident.pk).update(tool=tool, **values)
    has_it = [*tool.residents.values_list("machine", flat=True), *tool.preparations.values_list("machine", flat=True)]
    twin.preparations.exclude(machine__in=has_it).update(tool=tool)
    tool.preparations.filter(machine__in=tool.residents.values("machine")).delete()
    tool.cell.displaced_copies.filter(tool=twin).update(tool=tool)
    return to_check


def respell(cell: Cell, tools: Mapping[str, str], numbers: Mapping[str, str]) -> None:
    """Each old name is now that tool, and that number of a copy."""
    for resident in cell.magazine.all():
        if (copies := _respelt(resident.copies, numbers)) != resident.copies:
            cell.magazine.filter(pk=resident.pk).update(copies=copies)
    for old, new in numbers.items():
        cell.displaced_copies.filter(number=old).update(number=new)
    for link in cell.links.all():
        cell.links.filter(pk=link.pk).update(tools={numbers.get(old, old): was for old, was in link.tools.items()})
    _respell_bookings(cell, tools, numbers)
    # So that an operator who has the tool in hand can book it before the new plan is there.
    steps = list(PlanTask.objects.filter(run__cell=cell, done_at=None).exclude(tool="").only("tool", "remove"))
    revised = [step for step in steps if not tools.keys().isdisjoint([step.tool, *step.remove])]
    for step in revised:
        step.tool, step.remove = tools.get(step.tool, step.tool), [tools.get(code, code) for code in step.remove]
    PlanTask.objects.bulk_update(revised, ["tool", "remove"], batch_size=200)


def _respell_bookings(cell: Cell, tools: Mapping[str, str], numbers: Mapping[str, str]) -> None:
    """Their texts stay as they were said."""
    for old in tools.keys() & set(cell.bookings.order_by().values_list("tool", flat=True).distinct()):
        cell.bookings.filter(tool=old).update(tool=tools[old])
    for pk, changes in cell.bookings.filter(undone_at=None).values_list("pk", "changes")[:WITHIN_UNDO]:
        if (respelt := _respelt(changes, numbers)) != changes:
            Booking.objects.filter(pk=pk).update(changes=respelt)


def _respelt(stored: Any, numbers: Mapping[str, str], field: str = "") -> Any:
    if isinstance(stored, dict):
        return {name: _respelt(value, numbers, name) for name, value in stored.items()}
    if isinstance(stored, list):
        return [_respelt(value, numbers, field) for value in stored]
    return numbers.get(stored, stored) if field in ("number", "tools_out") else stored
