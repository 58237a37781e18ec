"""The card that a screen already shows. Somebody may be halfway through it, so it stays whatever the plan does."""

from collections.abc import Sequence
from typing import NamedTuple

from django.http import QueryDict

from planning.models import Load
from shopfloor.bookings.actions import MOST_TASKS
from shopfloor.floor.floor import Floor
from shopfloor.floor.obstacles import obstacle, standing_in_the_cut
from shopfloor.models import PlanTask


class Hand(NamedTuple):
    tasks: tuple[int, ...] = ()
    pallet: int | None = None

    @classmethod
    def of(cls, query: QueryDict) -> "Hand":
        """Whatever is no number is ignored: the screen is then drawn as if it were new."""
        tasks, pallets = (_numbers(query.get(name, "")) for name in ("hand", "pallet"))
        return cls(tuple(tasks[:MOST_TASKS]), next(iter(pallets), None))


def still_in_hand(floor: Floor, steps: Sequence[PlanTask], hand: Hand) -> list[PlanTask]:
    """As steps of the plan in force where it has the very same work. Nothing once it is done, or no longer possible."""
    shown = [step for step in steps if step.pk in hand.tasks]
    if len(shown) < len(hand.tasks):
        rows = PlanTask.objects.filter(pk__in=hand.tasks, run__cell=floor.cell, done_at=None, load__state__in=Load.OPEN)
        machines = [machine.number for machine in floor.machines]
        shown = list(rows.filter(machine__in=machines).select_related("load__order", "load__operation"))
        next_of_its_kind = {step.work: step for step in reversed(steps)}
        current = [next_of_its_kind.get(old.work, old) for old in shown]
        if all(new != old and new.is_same_as(old) for old, new in zip(shown, current, strict=True)):
            shown = sorted(current, key=lambda step: step.pk)
    if not shown or obstacle(floor, shown[0]):
        return []
    # The work by hand stays. A change of loads goes, once the machine has stopped short in the first.
    if any(step.kind == PlanTask.Kind.END_LOAD and standing_in_the_cut(floor.at(step.machine)) for step in shown):
        return [step for step in shown if step.kind not in PlanTask.MACHINE_KINDS]
    return shown


def _numbers(text: str) -> list[int]:
    return [int(word) for word in text.split() if word.isascii() and word.isdigit() and len(word) < 16]
