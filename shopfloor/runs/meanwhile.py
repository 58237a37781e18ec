"""Work that was booked while a plan was being made is ticked off in it, as if the plan had been in force by then."""

from collections import defaultdict, deque
from collections.abc import Iterable
from typing import NamedTuple, Self

from django.db.models import QuerySet

from planning.models import Cell
from planning.rulebook.model.plan import Plan, Task
from shopfloor.models import Booking, PlanTask

FILLS_POCKETS = (PlanTask.Kind.CHANGE_TOOL, PlanTask.Kind.MOVE_TOOL)


class SnapshotMark(NamedTuple):
    """How far a cell had come at a snapshot."""

    revision: int
    booking: int  # The newest that stood.

    @classmethod
    def of(cls, cell: Cell) -> Self:
        return cls(cell.revision, cell.bookings.filter(undone_at=None).values_list("pk", flat=True).first() or 0)

    def work_since(self, cell: Cell) -> QuerySet[Booking]:
        standing = cell.bookings.filter(pk__gt=self.booking, undone_at=None, kind__in=PlanTask.Kind.values)
        return standing.defer("changes").order_by("pk")

    def is_contradicted(self, cell: Cell, plan: Plan) -> bool:
        """Whether the plan rests on a booking that is undone now, or on pockets that were filled otherwise since."""
        if cell.bookings.filter(pk=self.booking, undone_at__isnull=False).exists():
            return True
        done = PlanTask.objects.filter(booking__in=self.work_since(cell), kind__in=FILLS_POCKETS)
        for machine in cell.machines:
            own = {step.booking_id: step for step in done if step.machine == machine.number}.values()
            label = cell.machines.label(machine.number)
            first = [task for task in plan.tasks if task.kind in FILLS_POCKETS and task.machine == label][: len(own)]
            if not all(any(_is_same(step, task) for task in first) for step in own):
                return True
        return False


def _is_same(step: PlanTask, task: Task) -> bool:
    return (step.tool, set(step.remove)) == (task.tool, set(task.remove)) and task.pocket in (None, step.pocket)


def tick_off(steps: Iterable[PlanTask], bookings: Iterable[Booking]) -> None:
    """Each booking takes the first step that is the same work, and gives it back if it is undone."""
    waiting: dict[str, deque[Booking]] = defaultdict(deque)
    for one in bookings:
        waiting[PlanTask(kind=one.kind, load_id=one.load_id, machine=one.machine, tool=one.tool).work].append(one)
    for step in steps:
        if same := waiting.get(step.work):
            step.booking = booking = same.popleft()
            step.done_at = booking.at
