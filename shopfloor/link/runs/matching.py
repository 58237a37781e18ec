"""Which load a run is: by its pallet, else by its program, else the plan's next."""

from collections.abc import Sequence
from datetime import datetime, timedelta
from functools import cached_property

from planning.models import Cell, Load, Order, OrderOperation
from planning.rulebook.saying import say
from planning.rulebook.spellings import program_key
from shopfloor.floor.agenda import sequence
from shopfloor.floor.floor import Floor
from shopfloor.floor.reported import BRIEF, NEARLY_ALL, is_told_apart, pallet_of, runs_of, time_spent
from shopfloor.models import MachineLink, MachineRun
from shopfloor.mtconnect.control import Ending


def programs_in_work(cell: Cell) -> set[str]:
    steps = OrderOperation.objects.filter(order__cell=cell, order__status=Order.Status.RELEASED).exclude(program="")
    return set(map(program_key, steps.order_by().values_list("program", flat=True).distinct()))


class Match:
    def __init__(self, link: MachineLink, floor: Floor, run: MachineRun, now: datetime) -> None:
        self.link, self.floor, self.run, self.until = link, floor, run, run.end or now
        self.program = program_key(run.program) if link.by_program else ""
        self.pallet = pallet_of(floor, link, run)

    @cached_property
    def load(self) -> Load | None:
        """One that is in the books already goes first, so that a tap and the machine's word count once."""
        if self.run.certain:
            return self.run.load
        booked = max(filter(self._could_be, self._booked), key=self._overlap, default=None)
        return booked or self._clamped() or self._started_elsewhere()

    @property
    def is_named(self) -> bool:
        """By the machine, rather than guessed from the plan."""
        return bool(self.pallet or (self.program and self.load and self.load.operation.program))

    @property
    def why_none(self) -> str:
        load = next(iter(self.floor.pallets[self.pallet].loads), None) if self.pallet else None
        if load and not self._fits(load):
            return say("link.other_program", load=load.name, program=load.operation.program)
        if self.pallet:
            return say("link.pallet_not_clamped")
        if self.program and any(load.operation.program for load in self.floor.on_pallets):
            return say("link.program_not_clamped")
        return say("link.next_not_clamped")

    def earlier_runs(self, load: Load) -> list[MachineRun]:
        return [run for run in runs_of(load) if run.pk < self.run.pk]

    @property
    def _booked(self) -> list[Load]:
        cut = self.floor.cell.loads.filter(machine=self.run.machine, ended_at__gt=self.run.start)
        return [*cut.select_related("order", "operation").order_by("ended_at"), *(self.floor.running or ())]

    def _could_be(self, load: Load) -> bool:
        if not self._fits(load) or load.started_at is None:
            return False
        if earlier := self.earlier_runs(load):
            return self._goes_on(load, earlier)
        if load.machine_runs.filter(pk__gt=self.run.pk).exists():
            return False
        return self.until < load.ended_at + load.length / 2 if load.ended_at else load.started_at <= self.until

    def _overlap(self, load: Load) -> timedelta:
        assert load.started_at
        return max(timedelta(), min(self.until, load.ended_at or self.until) - max(self.run.start, load.started_at))

    def _clamped(self) -> Load | None:
        clamped = [load for load in self.floor.on_pallets if load.state == Load.State.CLAMPED]
        # An earlier run that still waits for its answer has spoken for its load.
        spoken_for = [load for load in clamped if (runs := self.earlier_runs(load)) and not self._goes_on(load, runs)]
        in_time = (load for load in clamped if (load.clamped_at or self.until) <= self.until)
        ready = [load for load in in_time if load not in spoken_for and self._fits(load)]
        if self.pallet or not ready:
            return next(iter(ready), None)
        planned = [step.load for step in sequence(self.floor.cell, self.run.machine) if step.load not in spoken_for]
        named = [load for load in ready if self.program and load.operation.program]
        if len(named) == 1:
            return named[0]
        return next((load for load in (planned if named else planned[:1]) if load in (named or ready)), None)

    def _started_elsewhere(self) -> Load | None:
        """Its start was tapped for one machine, and the pool has taken it to this one."""
        for own in (own for own in self.floor.at_each if own is not self.floor):
            load = own.running.lead if own.running else None
            if load is None or (load.started_at or self.until) > self.until or not self._fits(load):
                continue
            if self.is_sure_of(load) and (self.pallet or not runs_of(load)):
                return load
        return None

    def is_sure_of(self, load: Load) -> bool:
        return is_told_apart(self.floor, self.link, self.run, load)

    def _fits(self, load: Load) -> bool:
        if self.pallet and load.pallet not in (None, self.pallet):
            return False
        if self.program and load.operation.program:
            return program_key(load.operation.program) == self.program
        return bool(self.pallet) or not self.program or self.program not in self._programs_in_work

    def _goes_on(self, load: Load, earlier: Sequence[MachineRun]) -> bool:
        """Whether the run takes up where those left off, rather than being the next part of its kind."""
        last, run = earlier[-1], self.run
        if last.settled:
            return load.state in Load.TO_CUT
        if self.program and last.program and program_key(last.program) != self.program:
            return False
        if self.pallet and last.pallet == run.pallet:
            return True
        if last.completed or last.end is None:
            return False
        if last.ending == Ending.LOST:
            unseen = run.start - last.end
            was_not_through = unseen < BRIEF or time_spent(load, earlier) + unseen < NEARLY_ALL * load.length
            return not run.start_seen and (was_not_through or self.is_sure_of(load))
        is_open = self.link.says_completed and load.state in Load.TO_CUT
        return is_open or time_spent(load, earlier) < NEARLY_ALL * load.length

    @cached_property
    def _programs_in_work(self) -> set[str]:
        return programs_in_work(self.floor.cell)
