"""The list that has been handed over to the pool's controller, and what is left of it."""

from collections.abc import Collection, Iterable
from dataclasses import dataclass
from datetime import datetime
from typing import NamedTuple

from planning.calendar import WorkCalendar
from planning.models import Cell, Load
from planning.rulebook.saying import say
from shopfloor.floor.night import Night, coming_stretch
from shopfloor.models import PalletList


@dataclass(frozen=True)
class Line:
    """One face of a trip."""

    sequence: int  # From 1 on each machine.
    machine: int
    pallet: int
    face: str
    program: str
    order: str
    item: str
    quantity: int
    load: int


class Keyed(NamedTuple):
    stored: PalletList
    stretch: Night

    def still_to_run(self, gone: Collection[int]) -> dict[Line, Load | None]:
        """The lines that the controller has not come to, each with its load if that can still be cut for it.

        `gone` are the loads that the night is taken to have begun. A pallet has one turn, so the faces that it went
        without leave the list with it.
        """
        lines = lines_of(self.stored)
        loads = Load.objects.select_related("order__item", "operation").in_bulk([line.load for line in lines])
        down = self.stored.cell.downtimes.filter(over=False, end__gte=self.stretch.end)
        out = set(down.values_list("machine", flat=True))
        left: dict[Line, Load | None] = {}
        for trip in by_trip(lines):
            is_next = not any(load for line, load in left.items() if line.machine == trip[0].machine)
            own = {line: loads.get(line.load) for line in trip}
            through = {
                line: load
                for line, load in own.items()
                if load and (load.pk in gone or self._is_through(load, line, is_next))
            }
            if not any(load.pallet == line.pallet for line, load in through.items()):
                rest = ((line, load) for line, load in own.items() if line not in through)
                left |= {line: None if line.machine in out else self._if_it_can_be_cut(load) for line, load in rest}
        return left

    def _if_it_can_be_cut(self, load: Load | None) -> Load | None:
        return load if load and load.state in Load.TO_START and not why_not(load, self.stretch) else None

    def _is_through(self, load: Load, line: Line, is_next: bool) -> bool:
        """One that was cut by day is still in the controller, which would cut it again."""
        if load.started_at is None:
            return False
        runs_on = (load.ended_at or load.running_until) > self.stretch.start or self._trip_runs_on(load)
        return load.started_at >= self.stretch.start or (runs_on and is_next and load.machine == line.machine)

    def _trip_runs_on(self, load: Load) -> bool:
        """Once a trip has ended, each of its faces has only its own share of the time."""
        later = Load.objects.filter(cell=load.cell_id, pallet=load.pallet, ended_at__gt=self.stretch.start)
        mates = [line.load for line in lines_of(self.stored) if line.pallet == load.pallet]
        return bool(load.face) and later.filter(pk__in=mates, started_at__lte=self.stretch.start).exists()


def lines_of(stored: PalletList) -> list[Line]:
    return [Line(**line) for line in stored.lines]


def handed_over(cell: Cell, calendar: WorkCalendar, now: datetime) -> Keyed | None:
    """Until the morning, by the calendar as it is now."""
    stored = cell.pallet_lists.filter(end__gt=now).exclude(handed_over_at=None).order_by("-handed_over_at").first()
    stretch = coming_stretch(calendar, stored.handed_over_at) if stored and stored.handed_over_at else None
    return Keyed(stored, stretch) if stored and stretch and now < stretch.end and stretch.start < stored.end else None


def keyed_for(cell: Cell, night: Night) -> PalletList | None:
    own = cell.pallet_lists.filter(start__lt=night.end, end__gt=night.start, handed_over_at__lt=night.end)
    return own.order_by("-handed_over_at").first()


def why_not(load: Load, stretch: Night) -> str:
    """Why it must not be left to the machine, whatever a plan expects."""
    if load.is_unproven:
        return say("floor.not_passed")
    if load.has_held_parts:
        return say("floor.held_for_decision")
    if load.needs_watching:
        return say("floor.needs_watching")
    if load.stopped_by:
        return say("floor.undecided")
    if load.not_before and load.not_before >= stretch.end:
        return say("floor.refused")
    if not load.order.program_ready:
        return say("floor.no_program", order=load.order.number)
    return load.order.blocked if load.state == Load.State.WAITING else ""


def by_trip(lines: Iterable[Line]) -> list[list[Line]]:
    trips: dict[tuple[int, int], list[Line]] = {}
    for line in lines:
        trips.setdefault((line.machine, line.sequence), []).append(line)
    return list(trips.values())
