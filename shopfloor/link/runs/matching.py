"""Which trip a run belongs to: by its pallet, else by its program, else the plan's next."""

from collections.abc import Sequence
from datetime import datetime, timedelta
from functools import cached_property

from planning.models import Cell, Load, Order, OrderOperation
from planning.rulebook.saying import say
from planning.rulebook.spellings import program_key
from planning.rulebook.transitions.things import in_machines
from shopfloor.floor.agenda import sequence
from shopfloor.floor.floor import Floor
from shopfloor.floor.reported import BRIEF, NEARLY_ALL, is_told_apart, pallet_of, runs_of, stay_of, time_spent
from shopfloor.floor.stay import Progress, names
from shopfloor.floor.trips import BookedTrip, trip_that_cut
from shopfloor.models import MachineLink, MachineRun
from shopfloor.mtconnect.control import Ending


def programs_in_work(cell: Cell) -> set[str]:
    steps = OrderOperation.objects.filter(order__cell=cell, order__status=Order.Status.RELEASED).exclude(program="")
    return set(map(program_key, steps.order_by().values_list("program", flat=True).distinct()))


def programs_of_faces(cell: Cell) -> set[str]:
    loads = cell.loads.filter(state__in=Load.ON_PALLET).exclude(face="").exclude(operation__program="")
    return set(map(program_key, loads.values_list("operation__program", flat=True)))


class Match:
    def __init__(self, link: MachineLink, floor: Floor, run: MachineRun, now: datetime) -> None:
        self.link, self.floor, self.run, self.until = link, floor, run, run.end or now
        self.program = program_key(run.program) if link.by_program else ""
        self.pallet = pallet_of(floor, link, run)

    @cached_property
    def trip(self) -> BookedTrip | None:
        """One that is in the books already goes first, so that a tap and the machine's word count once."""
        if self.run.certain:
            if (load := self.run.load) is None:
                return None
            return trip_that_cut(load) if load.ended_at else self.floor.trip_of(load)
        booked = max(filter(self._could_be, self._booked), key=self._overlap, default=None)
        clamped = None if booked else self._clamped()
        if clamped and clamped.pallet in in_machines(self.floor):  # A face that was skipped when its pallet started.
            return self._started_elsewhere() or clamped
        return booked or clamped or self._started_elsewhere()

    @cached_property
    def load(self) -> Load | None:
        """The run is stored with the first face that names its program, or else with the trip's first."""
        if self.run.certain or self.trip is None:
            return self.run.load if self.run.certain else None
        return next(iter(self._named_in(self.trip)), self.trip.lead)

    @property
    def is_named(self) -> bool:
        """By the machine, rather than guessed from the plan."""
        return bool(self.pallet or (self.program and self.load and self.load.operation.program))

    @property
    def why_none(self) -> str:
        loads = self.floor.pallets[self.pallet].loads if self.pallet else ()
        held = BookedTrip(tuple(load for load in loads if not load.face or load.state in Load.TO_CUT))
        if held and not self._fits(held):
            if len(programs := held.programs) > 1:
                return say("link.other_programs", load=held.name, programs=programs)
            return say("link.other_program", load=held.name, program=programs[0])
        if self.pallet:
            return say("link.pallet_not_clamped")
        if self.program and any(load.operation.program for load in self.floor.on_pallets):
            return say("link.program_not_clamped")
        return say("link.next_not_clamped")

    def earlier_runs(self, trip: BookedTrip) -> list[MachineRun]:
        return [run for run in runs_of(trip) if run.pk < self.run.pk]

    def length(self, trip: BookedTrip | Load) -> timedelta:
        return trip.length_on(self.run.machine)

    def is_sure_of(self, trip: BookedTrip) -> bool:
        return any(is_told_apart(self.floor, self.link, self.run, load) for load in trip)

    @property
    def _booked(self) -> list[BookedTrip]:
        cut = self.floor.cell.loads.filter(machine=self.run.machine, ended_at__gt=self.run.start)
        ended = map(trip_that_cut, cut.select_related("order", "operation").order_by("ended_at"))
        return [*dict.fromkeys(ended), *filter(None, [self.floor.running])]

    def _could_be(self, trip: BookedTrip) -> bool:
        if not self._fits(trip) or trip.started_at is None:
            return False
        if earlier := self.earlier_runs(trip):
            return self._goes_on(trip, earlier)
        if MachineRun.objects.filter(load__in=self._named_in(trip) or trip.loads, pk__gt=self.run.pk).exists():
            return False
        return self.until < trip.ended_at + trip.length / 2 if trip.ended_at else trip.started_at <= self.until

    def _overlap(self, trip: BookedTrip) -> timedelta:
        assert trip.started_at
        return max(timedelta(), min(self.until, trip.ended_at or self.until) - max(self.run.start, trip.started_at))

    def _clamped(self) -> BookedTrip | None:
        clamped = BookedTrip.among(load for load in self.floor.on_pallets if load.state == Load.State.CLAMPED)
        # An earlier run that still waits for its answer has spoken for its trip.
        taken = [trip for trip in clamped if (runs := self.earlier_runs(trip)) and not self._goes_on(trip, runs)]
        free = (self._in_time(trip) for trip in clamped if trip not in taken)
        ready = [trip for trip in free if trip and self._fits(trip)]
        if self.pallet or not ready:
            return max(ready, key=lambda trip: bool(self._named_in(trip)), default=None)
        starts = sequence(self.floor.cell, self.run.machine)
        planned = [step.load for step in starts if not any(step.load in trip for trip in taken)]
        named = [trip for trip in ready if self._named_in(trip)]
        if len(named) == 1:
            return named[0]
        return next(
            (trip for load in (planned if named else planned[:1]) for trip in named or ready if load in trip), None
        )

    def _in_time(self, trip: BookedTrip) -> BookedTrip:
        return trip.only(load for load in trip if (load.clamped_at or self.until) <= self.until)

    def _started_elsewhere(self) -> BookedTrip | None:
        """Its start was tapped for one machine, and the pool has taken it to this one."""
        for trip in (own.running for own in self.floor.at_each if own is not self.floor):
            if trip is None or (trip.started_at or self.until) > self.until or not self._fits(trip):
                continue
            if self.is_sure_of(trip) and (self.pallet or not runs_of(trip)):
                return trip
        return None

    def _named_in(self, trip: BookedTrip) -> list[Load]:
        return [load for load in trip if names(self.link, self.run.program, load)]

    def _fits(self, trip: BookedTrip) -> bool:
        if self.pallet and trip.pallet not in (None, self.pallet):
            return False
        if not self.program or self._named_in(trip):
            return True
        if all(load.operation.program for load in trip):
            # A tombstone may have a master program, which calls those of its faces unseen.
            return bool(self.pallet and trip.lead.face) and self.program not in self._programs_in_work
        return bool(self.pallet) or self.program not in self._programs_in_work

    def _goes_on(self, trip: BookedTrip, earlier: Sequence[MachineRun]) -> bool:
        """Whether the run belongs to the same stay as those, rather than to the next pallet of its kind."""
        if not trip.lead.face:
            return self._takes_up(trip, earlier)
        if self.pallet and trip.state in Load.TO_CUT:
            return True
        stay = stay_of(self.link, trip, earlier)
        unnamed = (load for load in trip if not load.operation.program)
        share = stay.share_of(next(iter(self._named_in(trip)), None) or next(unnamed, trip.lead))
        if share.progress == Progress.NOT_BEGUN:
            # After a stop, the same program may as well be another pallet's.
            stopped = (one for one in stay.shares if one.progress == Progress.STOPPED)
            return self.is_sure_of(trip) or all(one.seems_through or one.has_more_to_come for one in stopped)
        return share.has_more_to_come or self._takes_up(share.faces, share.runs)

    def _takes_up(self, trip: BookedTrip, earlier: Sequence[MachineRun]) -> bool:
        """Where those left off."""
        last, run, nearly_all = earlier[-1], self.run, NEARLY_ALL * self.length(trip)
        if last.settled:
            return trip.state in Load.TO_CUT and not (trip.lead.face and last.completed)
        if self.program and last.program and program_key(last.program) != self.program:
            return False
        if self.pallet and last.pallet == run.pallet:
            return True
        if last.completed or last.end is None:
            return False
        if last.ending == Ending.LOST:
            unseen = run.start - last.end
            was_not_through = unseen < BRIEF or time_spent(trip, earlier) + unseen < nearly_all
            return not run.start_seen and (was_not_through or self.is_sure_of(trip))
        is_open = self.link.says_completed and trip.state in Load.TO_CUT
        return is_open or time_spent(trip, earlier) < nearly_all

    @cached_property
    def _programs_in_work(self) -> set[str]:
        return programs_in_work(self.floor.cell)
