"""Tasks that can be done ahead of their turn without getting in the way of those before them."""

from collections.abc import Iterator, Sequence

from django.utils import timezone

from shopfloor.floor.agenda import from_the_tool_room, waits_for_cut
from shopfloor.floor.floor import Floor
from shopfloor.floor.obstacles import obstacle
from shopfloor.models import PlanTask

Kind = PlanTask.Kind


def doable(floor: Floor, steps: Sequence[PlanTask]) -> Iterator[PlanTask]:
    """Of a tombstone only the first, with which its visit begins."""
    visited = set()
    for place, step in enumerate(steps):
        if not (step.face and step.pallet in visited) and is_doable(floor, step, steps[:place]):
            visited.add(step.pallet if step.face else None)
            yield step


def is_doable(floor: Floor, step: PlanTask, before: Sequence[PlanTask]) -> bool:
    """An operator's task that is possible now, and spoils nothing."""
    return (
        step.kind not in PlanTask.MACHINE_KINDS
        and not step.tool_setter
        and harmless(floor, step, before)
        and not obstacle(floor, step)
        and not is_in_the_tool_room(floor.at(step.machine), step)
    )


def is_in_the_tool_room(floor: Floor, step: PlanTask) -> bool:
    """By the plan, a tool setter has not finished with its tool."""
    preparing = step.kind == Kind.CHANGE_TOOL and step.tool not in floor.prepared and from_the_tool_room(step)
    return bool(preparing and preparing.end > timezone.now())


def harmless(floor: Floor, step: PlanTask, before: Sequence[PlanTask]) -> bool:
    if step.kind == Kind.CLAMP:
        return leaves_room(floor, step, before)
    before = [other for other in before if other.machine == step.machine]
    if step.kind == Kind.PREPARE_TOOL:
        return not any(other.tool == step.tool for other in before)
    if step.kind in PlanTask.MAGAZINE_KINDS:
        # Each pocket was chosen with the earlier changes in mind.
        if any(other.kind in PlanTask.MAGAZINE_KINDS for other in before):
            return False
        return not any(waits_for_cut(floor.cell, step, end) for end in before if end.kind == Kind.END_LOAD)
    return True


def leaves_room(floor: Floor, clamp: PlanTask, before: Sequence[PlanTask]) -> bool:
    """Whether it joins no earlier trip, and every clamp planned before it still finds a set-up, a face and a place."""
    operation, on_its_pallet = clamp.load.operation, (step for step in before if step.pallet == clamp.pallet)
    if clamp.pallet and any(step.face == clamp.face or step.kind in PlanTask.MACHINE_KINDS for step in on_its_pallet):
        return False
    places = {load.pk: _place(load.pk, load.pallet, load.face) for load in floor.on_pallets}
    places[clamp.load_id] = _place(clamp.load_id, clamp.pallet, clamp.face)
    fixtures = sum(face.is_free_for(operation.fixture) for face in floor.faces.values()) - 1
    set_ups = operation.setups - 1 - sum(load.operation_id == operation.pk for load in floor.on_pallets)
    for step in before:
        taken = (step.kind == Kind.CLAMP) - (step.kind == Kind.UNCLAMP)
        if taken > 0:
            places[step.load_id] = _place(step.load_id, step.pallet, step.face)
        elif taken:
            places.pop(step.load_id, None)
        fixtures -= taken if step.load.operation.fixture == operation.fixture else 0
        set_ups -= taken if step.load.operation_id == operation.pk else 0
        if min(floor.pallet_places - len(set(places.values())), fixtures, set_ups) < 0:
            return False
    return True


def _place(load: int, pallet: int | None, face: str) -> tuple[int | None, int | None]:
    """Faces share their pallet's place. Any other load takes one, whichever pallet it gets."""
    return (pallet, None) if face else (None, load)
