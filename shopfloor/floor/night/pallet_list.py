"""The list that the pool's controller should have for the coming unattended stretch."""

from collections.abc import Iterator
from dataclasses import asdict, dataclass
from datetime import datetime, timedelta
from functools import cached_property
from hashlib import sha256

from planning.calendar import WorkCalendar
from planning.models import Cell, Load
from planning.reader.values.faces import in_turn
from planning.rulebook.model.units import FaceKey
from planning.rulebook.transitions.things import face_of
from shopfloor.floor.agenda import loads_taken_as_cut, open_steps
from shopfloor.floor.ahead import TripAhead, trips_ahead, without_faces_left_empty
from shopfloor.floor.floor import Floor
from shopfloor.floor.night import LINGERING, Night, coming_stretch
from shopfloor.floor.night.keyed import Keyed, Line, handed_over, why_not
from shopfloor.floor.night.rekeying import Rekey, rekeying
from shopfloor.floor.night.report import NightTrip
from shopfloor.floor.night.unanswered import left_to_the_machines
from shopfloor.models import PalletList, PlanRun, PlanTask
from shopfloor.models.pallet_lists import VERSION_LENGTH

STRAIGHT_AFTER = timedelta(minutes=1)


@dataclass
class NightList:
    floor: Floor
    calendar: WorkCalendar
    now: datetime
    stretch: Night
    keyed: Keyed | None

    @cached_property
    def steps(self) -> list[PlanTask]:
        return without_faces_left_empty(self.floor.cell, open_steps(self.floor.cell))

    @cached_property
    def ends(self) -> dict[int, datetime]:
        """Of each load's trip, by the plan."""
        return {step.load_id: step.end for step in self.steps if step.kind == PlanTask.Kind.END_LOAD}

    @cached_property
    def begun(self) -> list[NightTrip]:
        """The trips that are taken to have gone into a machine, though nobody has booked that."""
        return [one for one in left_to_the_machines(self.floor, self.calendar, self.now) if one.presumed != "not run"]

    @cached_property
    def gone(self) -> set[int]:
        taken_as_cut = loads_taken_as_cut(open_steps(self.floor.cell)).values_list("pk", flat=True)
        return {*taken_as_cut, *(load.pk for entry in self.begun for load in entry.trip)}

    @cached_property
    def trips(self) -> list[TripAhead]:
        """All that the plan has still to start."""
        return trips_ahead(step for step in self.steps if step.load_id not in self.gone)

    @cached_property
    def in_the_controller(self) -> dict[Line, Load | None]:
        return self.keyed.still_to_run(self.gone) if self.keyed else {}

    @cached_property
    def rekey(self) -> list[Rekey]:
        return rekeying(self.in_the_controller, self._wanted, self.floor.machines) if self.keyed else []

    @cached_property
    def lines(self) -> list[Line]:
        """While nothing is to be keyed anew, they keep the numbers that they were keyed under."""
        return list(self.in_the_controller) if self.keyed and not self.rekey else self._wanted

    @cached_property
    def stored(self) -> PalletList:
        """Whoever is shown the list may go and key it, so it is kept under the version that they can hand over."""
        if self.keyed and not self.rekey:
            return self.keyed.stored
        lines, lists = [asdict(line) for line in self.lines], self.floor.cell.pallet_lists
        version = sha256(ascii((self.stretch.end.timestamp(), lines)).encode()).hexdigest()[:VERSION_LENGTH].upper()
        rest = {"start": self.stretch.start, "lines": lines}
        return lists.get_or_create(end=self.stretch.end, version=version, defaults=rest)[0]

    def place_of(self, step: PlanTask) -> FaceKey:
        """Until the next plan, a load may be on another face than its steps name."""
        return face_of(step.load) if step.load.state in Load.ON_PALLET else FaceKey(step.pallet or 0, step.face)

    @cached_property
    def barred(self) -> dict[int, Load]:
        """By pallet, a load on it that must not run. A trip cuts all that is clamped, so none of that pallet may.

        One that the plan cuts by day is off by then.
        """
        by_day = {
            load for load, end in self.ends.items() if end <= self.stretch.start and self.now < self.stretch.start
        }
        clamped = (load for load in self.floor.on_pallets if load.state == Load.State.CLAMPED and load.pk not in by_day)
        return {load.pallet: load for load in clamped if load.pallet and why_not(load, self.stretch)}

    def _may_run(self, load: Load, pallet: int) -> bool:
        is_too_late = load.state == Load.State.WAITING and self.now > self.stretch.start + LINGERING
        return not (is_too_late or pallet in self.barred or why_not(load, self.stretch))

    @cached_property
    def _wanted(self) -> list[Line]:
        runs = self.floor.cell.plan_runs.filter(status=PlanRun.Status.DONE)
        if self.keyed and (runs.values_list("revision", flat=True).first() or 0) <= self.keyed.stored.revision:
            # The plan that follows it is still being made.
            return [line for line, load in self.in_the_controller.items() if load and self._may_run(load, line.pallet)]
        return [line for machine in self.floor.machines for line in self._lines_for(machine.number)]

    def _lines_for(self, machine: int) -> Iterator[Line]:
        pallets: dict[int, dict[str, Load]] = {}
        for step in (step for trip in self._trips_for(machine) for step in trip.steps):
            pallet, face = self.place_of(step)
            if self._may_run(step.load, pallet):
                pallets.setdefault(pallet, {})[face] = step.load
        for sequence, (pallet, faces) in enumerate(pallets.items(), 1):
            for face in sorted(faces, key=in_turn):
                load, order = faces[face], faces[face].order
                what = load.operation.program, order.number, str(order.item), len(load.parts)
                yield Line(sequence, machine, pallet, face, *what, load.pk)

    def _trips_for(self, machine: int) -> Iterator[TripAhead]:
        """With the one that is to be running when the operators leave, for as long as it has not started."""
        keyed = {line.load for line, load in self.in_the_controller.items() if load}
        running = self.floor.at(machine).running
        begun = (one.end for one in self.begun if one.machine == machine)
        free_at = max([self.stretch.start, *begun, *([running.running_until] if running else [])])
        # A list is not keyed anew just because the day's last pallet is late.
        is_whole = self.keyed is not None and all(self.in_the_controller.values())
        for trip in (trip for trip in self.trips if trip.machine == machine):
            end, is_keyed = (
                self.ends.get(trip.load.pk, trip.start + trip.length),
                any(one.pk in keyed for one in trip.loads),
            )
            is_started_by_hand = is_whole and not is_keyed and trip.start < self.stretch.start
            # The controller goes on with its list, even if that has slipped into the morning.
            is_in_time = trip.start < self.stretch.end or (is_keyed and trip.start <= free_at + STRAIGHT_AFTER)
            if end > self.stretch.start and is_in_time and not is_started_by_hand:
                free_at = end
                yield trip


def night_list(cell: Cell, now: datetime) -> NightList | None:
    """None where the coming week has no unattended shift."""
    calendar = WorkCalendar.of(cell)
    keyed = handed_over(cell, calendar, now)
    stretch = keyed.stretch if keyed else coming_stretch(calendar, now)
    return NightList(Floor(cell), calendar, now, stretch, keyed) if stretch else None


def handed_over_list(floor: Floor, calendar: WorkCalendar, now: datetime) -> NightList | None:
    """For a screen that has nothing to say of any other."""
    keyed = handed_over(floor.cell, calendar, now)
    return NightList(floor, calendar, now, keyed.stretch, keyed) if keyed else None
