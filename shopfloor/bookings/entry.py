"""One booking in the making: its writes, its events, and whether the plan must follow."""

from collections.abc import Sequence
from datetime import datetime, timedelta
from functools import cached_property
from typing import Any

from django.db.models import QuerySet
from django.utils import timezone

from planning.calendar import WorkCalendar
from planning.changes import changed, new_event, publish_all, record
from planning.models import Cell, Event, Load, Order
from planning.rulebook.saying import say
from shopfloor.bookings.ledger import Ledger
from shopfloor.floor.agenda import open_steps
from shopfloor.floor.floor import Floor
from shopfloor.models import Booking, PlanTask


class Entry(Ledger):
    """Actions write through it, under the cell's lock. The last thing noted is the booking; the rest is implied."""

    def __init__(self, cell: Cell, who: str, at: datetime | None = None) -> None:
        """A request that was held up on its way is judged and booked as of the moment `at` which it was made."""
        super().__init__()
        self.cell, self.who, self.booked_at = cell, who, timezone.now()
        self.now = at or self.booked_at
        self.notes: list[Booking] = []
        self.ticked: list[tuple[PlanTask, Booking]] = []
        self.events: list[int] = []
        self.replan = ""

    @cached_property
    def calendar(self) -> WorkCalendar:
        return WorkCalendar.of(self.cell)

    @cached_property
    def _steps(self) -> QuerySet[PlanTask]:
        return open_steps(self.cell)

    def steps(self, **filters: Any) -> QuerySet[PlanTask]:
        """What is still to do of the plan in force."""
        return self._steps.filter(**filters)

    def when(self, moment: datetime) -> str:
        """As a value of a sentence, with its day unless that is today."""
        is_today = self.calendar.local_date(moment) == self.calendar.local_date(self.now)
        return say("bookings.today_at" if is_today else "bookings.day_and_time", time=moment.astimezone(self.cell.zone))

    def was_unattended(self, moment: datetime) -> bool:
        pieces = self.calendar.pieces(moment, moment + timedelta(microseconds=1))
        operators = sum(piece.operators for piece in pieces if piece.start <= moment < piece.end)
        return operators <= self.cell.absences.filter(start__lte=moment, end__gt=moment).count()

    def floor(self, machine: str | None = None) -> Floor:
        """As it is now, seen from the machine that a request names."""
        return Floor(self.cell, self.cell.machines.named(machine).number)

    def publish(self, kind: Event.Kind, order: Order, **details: object) -> None:
        self.publish_all([new_event(kind, order, **details)])

    def publish_all(self, events: Sequence[Event]) -> None:
        for event in events:
            event.at = self.now
        self.events += [event.number for event in publish_all(self.cell, events)]

    def note(
        self,
        kind: str,
        text: str,
        load: Load | None = None,
        step: PlanTask | None = None,
        at: datetime | None = None,
        **details: Any,
    ) -> None:
        """Say what happened, and tick off the step of the plan that it was."""
        at = at or self.now
        shift = self.calendar.shift_at(at)
        if load:
            named = {"order": load.order.number, "operation": load.operation.code, "part": load.part}
            machine = step.machine if step and not load.started_at else load.known_machine
            details = named | {"load": load, "pallet": load.pallet, "machine": machine} | details
        booking = Booking(cell=self.cell, kind=kind, text=text, who=self.who, at=at, **details)
        booking.booked_at = self.booked_at
        booking.shift_day = shift.day if shift else self.calendar.local_date(at)
        booking.shift_name = shift.name if shift else ""
        self.notes.append(booking)
        if step:
            booking.planned_at = step.end
            self.tick(step)

    def tick(self, step: PlanTask) -> None:
        """Mark the step as done by what was noted last."""
        booking = self.notes[-1]
        booking.task = step.pk
        PlanTask.objects.filter(pk=step.pk).update(done_at=booking.at)
        self.ticked.append((step, booking))

    def note_and_replan(self, kind: str, text: str, load: Load | None = None, **details: Any) -> None:
        self.note(kind, text, load, **details)
        self.replan = text

    def save(self, key: str, fingerprint: str) -> Booking:
        *implied, booking = self.notes
        changed(self.cell, self.replan)
        booking.key, booking.fingerprint, booking.revision = key, fingerprint, self.cell.revision
        booking.changes, booking.events = self.changes, self.events
        booking.save()
        for note in implied:
            note.within = booking
        Booking.objects.bulk_create(implied)
        for step, note in self.ticked:
            PlanTask.objects.filter(pk=step.pk).update(booking=note)
        record(self.cell, self.who, booking.kind, booking.text, booking.order)
        return booking
