"""A trip as the books have it, with its times.

While it runs, each of its loads has the trip's start and expected end. Once it has ended, each has its own share.
"""

from collections.abc import Iterator
from datetime import datetime, timedelta
from typing import Any

from planning.models import Load, Machine
from planning.rulebook.transitions.trips import Trip
from shopfloor.models import Booking

Span = tuple[datetime, datetime]


class BookedTrip(Trip[Any]):
    loads: tuple[Load, ...]  # As a type argument, mypy would judge the model before it has its fields.

    @property
    def pk(self) -> int:
        """A request names a trip by any of its loads."""
        return self.lead.pk

    @property
    def machine(self) -> int:
        return self.lead.machine

    @property
    def able_machines(self) -> list[Machine]:
        machines = self.lead.cell.machines
        return [one for one in machines if all(one in machines.able(load.operation.machines) for load in self)]

    @property
    def programs(self) -> list[str]:
        return list(dict.fromkeys(load.operation.program for load in self if load.operation.program))

    @property
    def needs_watching(self) -> bool:
        return any(load.needs_watching for load in self)

    @property
    def not_before(self) -> datetime | None:
        return max((load.not_before for load in self if load.not_before), default=None)

    @property
    def clamped_at(self) -> datetime | None:
        return max((load.clamped_at for load in self if load.clamped_at), default=None)

    @property
    def started_at(self) -> datetime | None:
        return self.lead.started_at

    @property
    def ended_at(self) -> datetime | None:
        return self.loads[-1].ended_at

    @property
    def stopped_at(self) -> datetime | None:
        return max((load.stopped_at for load in self if load.stopped_at), default=None)

    @property
    def stopped_by(self) -> str:
        return next((load.stopped_by for load in self if load.stopped_by), "")

    @property
    def is_resumed(self) -> bool:
        return any(load.minutes_left for load in self)

    @property
    def minutes(self) -> float:
        """Of all its cuts, from their start."""
        return sum(load.minutes for load in self)

    @property
    def length(self) -> timedelta:
        return sum((load.length for load in self), timedelta())

    def length_on(self, machine: int | None) -> timedelta:
        return sum((load.length_on(machine) for load in self), timedelta())

    @property
    def running_until(self) -> datetime:
        return self.lead.running_until

    def shared_out(self, start: datetime, end: datetime) -> Iterator[tuple[Load, Span]]:
        """That time, by the loads' minutes."""
        whole, so_far, since = self.length, timedelta(), start
        for load in self.loads[:-1]:
            so_far += load.length
            until = start + (end - start) * (so_far / whole)
            yield load, (since, until)
            since = until
        yield self.loads[-1], (since, end)


def trip_of(load: Load) -> BookedTrip:
    """The one that it is in, or would go on now. It holds that very instance, and the others as they are stored."""
    on_its_pallet = Load.objects.filter(cell=load.cell_id, pallet=load.pallet, state__in=Load.ON_PALLET)
    return BookedTrip.of(load, on_its_pallet.select_related("cell", "order__item", "operation") if load.face else ())


def trip_that_cut(load: Load) -> BookedTrip:
    """Of a load that has ended: with those whose ends were booked with its own."""
    ends = Booking.objects.filter(cell=load.cell_id, kind=Booking.Kind.END_LOAD, undone_at=None).defer("changes")
    own = ends.filter(load=load).first() if load.face else None
    if own is None:
        return BookedTrip((load,))
    together = ends.filter(shift_day=own.shift_day, pallet=own.pallet, at=own.at).values("load")
    others = Load.objects.filter(pk__in=together, ended_at__lte=own.at).exclude(pk=load.pk)
    return BookedTrip(tuple(sorted([load, *others.select_related("order", "operation")], key=lambda one: one.turn)))
