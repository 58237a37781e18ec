"""Whose turn it is for which step of the plan."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta
from functools import cached_property
from itertools import filterfalse, islice
from typing import NamedTuple

from django.db.models import Prefetch
from django.http import QueryDict

from planning.calendar import WorkCalendar
from planning.models import Cell, Load
from planning.models.cell import FIRST_MACHINE
from planning.rulebook.saying import say
from shopfloor.bookings.actions import MOST_TASKS
from shopfloor.floor.agenda import open_steps
from shopfloor.floor.ahead import as_they_stand, without_faces_left_empty
from shopfloor.floor.articles import against_cutting, too_soon_to_clamp
from shopfloor.floor.claims import Person, cards_of_others, is_away, next_for, work_of
from shopfloor.floor.early import doable, is_doable
from shopfloor.floor.floor import Floor
from shopfloor.floor.night.unanswered import Morning, unconfirmed_night
from shopfloor.floor.obstacles import obstacle, standing_in_the_cut
from shopfloor.models import Absence, PlanTask
from shopfloor.terminal.state.spindle import ABOUT_DUE, Spindle

Kind = PlanTask.Kind
STEPS_READ = 120  # For each machine.
STEPS_READ_OF_FACES = 240  # More, since a night of tombstones has several loads on each pallet.
LOADS = Load.objects.select_related("order__item", "operation")  # Read once each, since a load has many steps.
EARLY_HORIZON = timedelta(hours=8)
MOST_POSSIBLE = 12


class Hand(NamedTuple):
    """The card that a screen already shows. Somebody may be halfway through it, so it stays whatever the plan does."""

    tasks: tuple[int, ...] = ()
    pallet: int | None = None
    station: int | None = None  # A pallet that somebody has brought there, and wants the card of.

    @classmethod
    def of(cls, query: QueryDict) -> "Hand":
        """Whatever is no number is ignored: the screen is then drawn as if it were new."""
        tasks, pallets, stations = (numbers_in(query.get(name, "")) for name in ("hand", "pallet", "station"))
        return cls(tuple(tasks[:MOST_TASKS]), next(iter(pallets), None), next(iter(stations), None))


def still_in_hand(floor: Floor, steps: Sequence[PlanTask], hand: Hand) -> list[PlanTask]:
    """As steps of the plan in force where it has the very same work. Nothing once it is done, or no longer possible."""
    shown = [step for step in steps if step.pk in hand.tasks]
    if len(shown) < len(hand.tasks):
        rows = PlanTask.objects.filter(pk__in=hand.tasks, run__cell=floor.cell, done_at=None, load__state__in=Load.OPEN)
        machines = [machine.number for machine in floor.machines]
        rows = rows.filter(machine__in=machines).select_related("load__order__item", "load__operation")
        shown = as_they_stand(list(rows))
        next_of_its_kind = {step.work: step for step in reversed(steps)}
        current = [next_of_its_kind.get(old.work, old) for old in shown]
        if all(new != old and _reads_the_same(old, new) for old, new in zip(shown, current, strict=True)):
            shown = sorted(current, key=lambda step: step.pk)
    if not shown or obstacle(floor, shown[0]):
        return []
    # A first article may have been asked for, or its pass undone, since the card was drawn.
    if any(step.kind == Kind.CLAMP and too_soon_to_clamp(floor, step.load) for step in shown):
        return []
    if against_cutting(floor, (step.load for step in shown if step.kind == Kind.START_LOAD)):
        return []
    # The work by hand stays. A change of loads goes, once the machine has stopped short in the first.
    if any(step.kind == PlanTask.Kind.END_LOAD and standing_in_the_cut(floor.at(step.machine)) for step in shown):
        return [step for step in shown if step.kind not in PlanTask.MACHINE_KINDS]
    return shown


def _reads_the_same(old: PlanTask, new: PlanTask) -> bool:
    return new.is_same_as(old) and (new.place == old.place or not (new.face or old.face))


def numbers_in(text: str) -> list[int]:
    return [int(word) for word in text.split() if word.isascii() and word.isdigit() and len(word) < 16]


@dataclass
class WhoseTurn:
    """In a shift with several operators, asking for the task of a `person` keeps the others from it."""

    cell: Cell
    time: datetime
    person: Person | None = None
    machine: int = FIRST_MACHINE  # That `floor` and `spindle` are about.
    hand: Hand = Hand()  # noqa: RUF009 (it cannot change)

    @cached_property
    def floor(self) -> Floor:
        return Floor(self.cell, self.machine)

    @cached_property
    def calendar(self) -> WorkCalendar:
        return WorkCalendar.of(self.cell)

    @cached_property
    def steps(self) -> list[PlanTask]:
        steps = open_steps(self.cell).filter(tool_setter=False).select_related(None)
        steps, most = steps.prefetch_related(Prefetch("load", LOADS)), STEPS_READ * len(self.floor.machines)
        read = list(steps[:most])
        if len(read) == most and any(step.face for step in read):
            read += steps.filter(pk__gt=read[-1].pk)[: STEPS_READ_OF_FACES * len(self.floor.machines)]
        return without_faces_left_empty(self.cell, as_they_stand(read))

    @cached_property
    def spindles(self) -> list[Spindle]:
        return [
            Spindle(own, self.calendar, [step for step in self.steps if step.machine == own.machine.number], self.time)
            for own in self.floor.at_each
        ]

    @cached_property
    def morning(self) -> Morning | None:
        return unconfirmed_night(self.floor, self.calendar, self.time)

    @cached_property
    def absences(self) -> list[Absence]:
        return list(self.cell.absences.filter(end__gt=self.time))

    @property
    def own_absence(self) -> Absence | None:
        """In a crew, only a badge tells whose screen this is."""
        holder = self.person.holder if self.person else None
        return next((one for one in self.absences if not self.has_crew or one.who == holder), None)

    @cached_property
    def has_crew(self) -> bool:
        shift = self.calendar.shift_at(self.time)
        return shift is not None and shift.operators > 1

    @cached_property
    def others(self) -> list[tuple[str, list[PlanTask]]]:
        """Each colleague who has a card, with its steps."""
        cards = cards_of_others(self.cell, self.time, self.person) if self.has_crew else []
        first = {step.work: step for step in reversed(self.steps)} if cards else {}
        return [(who, [first[work] for work in works if work in first]) for who, works in cards if works[0] in first]

    @property
    def taken(self) -> dict[PlanTask, str]:
        """The tasks that others have, and who that is. Whoever works on a tombstone has all of it."""
        taken = {step: who for who, steps in self.others for step in steps}
        pallets = {step.pallet: who for step, who in taken.items() if step.face and step.kind != Kind.END_LOAD}
        rest = (step for step in self.steps if step.face and step.pallet in pallets and step.kind != Kind.END_LOAD)
        return {step: pallets[step.pallet] for step in rest} | taken if pallets else taken

    @cached_property
    def in_hand(self) -> list[PlanTask]:
        steps = still_in_hand(self.floor, self.steps, self.hand) if self.hand.tasks else []
        return [] if steps and steps[0] in self.taken else steps

    @cached_property
    def away(self) -> bool:
        open_work = {step.work for step in self.steps}
        return bool(self.has_crew and self.person and is_away(self.cell, self.person, open_work, self.time))

    @cached_property
    def next_step(self) -> PlanTask | None:
        """A standing machine goes before everything but the card in hand; otherwise the plan's order holds."""
        if self.away or (self.has_crew and self.own_absence):
            return None
        pressing = sorted(filter(None, (spindle.pressing for spindle in self.spindles)), key=lambda step: step.pk)
        pressing = [step for step in pressing if not self.in_hand or step == self.in_hand[0]]
        in_turn = [step for step in self.steps if step.kind != Kind.END_LOAD]
        return (
            self._one_of(pressing, self.person and self.person.at_the_spindle)
            or self._one_of(self._offered(in_turn[:1]), self.person)
            or next(filterfalse(self.taken.__contains__, in_turn), None)
        )

    @cached_property
    def waiting_for(self) -> str:
        """Why the next task cannot be done yet."""
        if (step := self.next_step) is None:
            return ""
        if why := self.waits_for(step):
            return why
        if not self.taken or (self.person is None and self._is_possible(step)):
            return ""
        own = (work_of(self.cell, one) for one in (self.person, self.person.at_the_spindle)) if self.person else ()
        is_pressing = any(step == spindle.pressing for spindle in self.spindles)
        colleague = next(iter(self.taken.values()))
        return "" if is_pressing or step.work in own else say("terminal.colleague_first", who=colleague)

    @cached_property
    def possible(self) -> list[PlanTask]:
        ahead = [step for step in self.steps if step.start < self.time + EARLY_HORIZON]
        return list(islice(doable(self.floor, ahead), MOST_POSSIBLE))

    def first_on(self, pallet: int) -> PlanTask | None:
        """The step that a visit of that tombstone would begin with now."""
        own = (step for step in self.steps if step.face and step.pallet == pallet and step not in self.taken)
        return next((step for step in own if self._is_possible(step)), None)

    def waits_for(self, step: PlanTask) -> str:
        refused = step.kind == Kind.START_LOAD and step.load.not_before and step.load.not_before > self.time
        return obstacle(self.floor, step) or (say("terminal.load_refused") if refused else "")

    def _one_of(self, steps: list[PlanTask], person: Person | None) -> PlanTask | None:
        taken = self.taken
        steps = [step for step in steps if step not in taken]
        if not (steps and person and self.has_crew) or self.morning:
            return next(iter(steps), None)
        step = next_for(self.cell, person, steps, self.time)
        vars(self).pop("others", None)  # Another may have been quicker.
        return step

    def _offered(self, first: list[PlanTask]) -> list[PlanTask]:
        """The plan's first task, or while that has to wait, those that are due. Beside a colleague, any that can be."""
        first = [step for step in first if not self.waits_for(step)]
        if not self.has_crew and first:
            return first
        beside = [step for step in self.possible if first or step.start <= self.time + ABOUT_DUE]
        own = work_of(self.cell, self.person) if self.person and self.has_crew else None
        in_hand = [step for step in self.steps if step.work == own][:1]
        return [*first, *beside, *(step for step in in_hand if self._is_possible(step))]

    def _is_possible(self, step: PlanTask) -> bool:
        return is_doable(self.floor, step, self.steps[: self.steps.index(step)])
