"""Tasks that can be done ahead of their turn without getting in the way of those before them."""

from collections.abc import Iterator, Sequence

from planning.models import Load
from shopfloor.floor.floor import Floor
from shopfloor.floor.obstacles import obstacle
from shopfloor.models import PlanTask

Kind = PlanTask.Kind


def doable(floor: Floor, steps: Sequence[PlanTask]) -> Iterator[PlanTask]:
    """The operator's tasks among `steps` that are possible now, and spoil nothing."""
    for place, step in enumerate(steps):
        if (
            step.kind not in PlanTask.MACHINE_KINDS
            and harmless(floor, step, steps[:place])
            and not obstacle(floor, step)
        ):
            yield step


def harmless(floor: Floor, step: PlanTask, before: Sequence[PlanTask]) -> bool:
    if step.kind == Kind.CLAMP:
        return leaves_room(floor, step.load, before)
    if step.kind == Kind.PREPARE_TOOL:
        return not any(other.tool == step.tool for other in before)
    if step.kind in PlanTask.MAGAZINE_KINDS:
        # Each pocket was chosen with the earlier changes in mind.
        if any(other.kind in PlanTask.MAGAZINE_KINDS for other in before):
            return False
        handled = {*step.remove, step.tool}
        return not any(handled.intersection(end.load.operation.tools) for end in before if end.kind == Kind.END_LOAD)
    return True


def leaves_room(floor: Floor, load: Load, before: Sequence[PlanTask]) -> bool:
    """Whether every clamp planned before this one still finds its set-up, a fixture and a pallet."""
    fixture = load.operation.fixture
    pallets, fixtures = len(floor.free_pallets) - 1, floor.free_fixtures.get(fixture, 0) - 1
    for step in before:
        taken = (step.kind == Kind.CLAMP) - (step.kind == Kind.UNCLAMP)
        pallets -= taken
        fixtures -= taken if step.load.operation.fixture == fixture else 0
        if min(pallets, fixtures) < 0 or (taken > 0 and step.load.operation_id == load.operation_id):
            return False
    return True
