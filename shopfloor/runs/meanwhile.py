"""Work that was booked while a plan was being made is ticked off in it, as if the plan had been in force by then."""

from collections import defaultdict, deque
from collections.abc import Iterable
from typing import NamedTuple, Self

from django.db.models import QuerySet

from planning.models import Cell
from shopfloor.models import Booking, PlanTask


class Mark(NamedTuple):
    """How far a cell had come at a snapshot."""

    revision: int
    booking: int

    @classmethod
    def of(cls, cell: Cell) -> Self:
        return cls(cell.revision, cell.bookings.values_list("pk", flat=True).first() or 0)

    def work_since(self, cell: Cell) -> QuerySet[Booking]:
        standing = cell.bookings.filter(pk__gt=self.booking, undone_at=None, kind__in=PlanTask.Kind.values)
        return standing.defer("changes").order_by("pk")


def tick_off(steps: Iterable[PlanTask], bookings: Iterable[Booking]) -> None:
    """Each booking takes the first step that is the same work, and gives it back if it is undone."""
    waiting: dict[str, deque[Booking]] = defaultdict(deque)
    for one in bookings:
        waiting[PlanTask(kind=one.kind, load_id=one.load_id, machine=one.machine, tool=one.tool).work].append(one)
    for step in steps:
        if same := waiting.get(step.work):
            step.booking = booking = same.popleft()
            step.done_at = booking.at
