"""The answer to "what do I do now?"."""

from collections.abc import Collection
from dataclasses import dataclass
from datetime import datetime, timedelta
from functools import cached_property
from itertools import islice

from django.db.models import Prefetch

from planning.calendar import WorkCalendar
from planning.models import Cell, Load
from planning.models.cell import FIRST_MACHINE
from shopfloor.floor.agenda import open_steps
from shopfloor.floor.claims import Person, cards_of_others, hold_the_card, is_away, next_for, work_of
from shopfloor.floor.early import doable, is_doable
from shopfloor.floor.floor import Floor
from shopfloor.floor.night_watch import Watch, night_watch
from shopfloor.floor.obstacles import obstacle
from shopfloor.floor.reckoning import Morning, unconfirmed_night
from shopfloor.models import Absence, PlanTask
from shopfloor.runs.presumption import unwatched_night
from shopfloor.terminal.cards.card import Card, card
from shopfloor.terminal.cards.grouping import done_with
from shopfloor.terminal.cards.hand import Hand, still_in_hand
from shopfloor.terminal.cards.instructions import Instruction, instruction
from shopfloor.terminal.spindle import ABOUT_DUE, Spindle

Kind = PlanTask.Kind
STEPS_READ = 120  # For each machine.
LOADS = Load.objects.select_related("order__item", "operation")  # Read once each, since a load has many steps.
EARLY_HORIZON = timedelta(hours=8)
MOST_EARLY, MOST_COMING, MOST_POSSIBLE = 3, 12, 12


@dataclass
class Now:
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
        return list(steps.prefetch_related(Prefetch("load", LOADS))[: STEPS_READ * len(self.floor.machines)])

    @cached_property
    def spindles(self) -> list[Spindle]:
        return [
            Spindle(own, self.calendar, [step for step in self.steps if step.machine == own.machine.number], self.time)
            for own in self.floor.at_each
        ]

    @property
    def spindle(self) -> Spindle:
        return next(spindle for spindle in self.spindles if spindle.floor is self.floor)

    @property
    def all_stand(self) -> bool:
        return not any(own.running or own.breakdown for own in self.floor.at_each)

    @cached_property
    def morning(self) -> Morning | None:
        return unconfirmed_night(self.floor, self.calendar, self.time)

    @cached_property
    def night(self) -> list[Watch]:
        """While one is under way, and nobody is there to book it."""
        unwatched = not self.morning and unwatched_night(self.floor, self.calendar, self.time)
        return night_watch(self.floor, self.calendar, self.time) if unwatched else []

    @property
    def stopped(self) -> list[Load]:
        return [own.stopped for own in self.floor.at_each if own.stopped]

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
        """The tasks that others have, and who that is."""
        return {step: who for who, steps in self.others for step in steps}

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
            or next((step for step in in_turn if step not in self.taken), None)
        )

    def _one_of(self, steps: list[PlanTask], person: Person | None) -> PlanTask | None:
        if not (steps and person and self.has_crew) or self.morning:
            return next((step for step in steps if step not in self.taken), None)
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

    def waits_for(self, step: PlanTask) -> str:
        refused = step.kind == Kind.START_LOAD and step.load.not_before and step.load.not_before > self.time
        return obstacle(self.floor, step) or ("That load is refused for now." if refused else "")

    def offer(self, step: PlanTask) -> Instruction:
        """Clamps that are offered together each get a free pallet of their own."""
        return instruction(self.floor, step, self._pallets.get(step))

    @cached_property
    def _pallets(self) -> dict[PlanTask, int]:
        pallets: dict[PlanTask, int] = {}
        offered = filter(None, (*self.in_hand, self.next_step, *(own[0] for _, own in self.others), *self.possible))
        clamps = dict.fromkeys(one for one in offered if one.kind == Kind.CLAMP)
        for clamp in sorted(clamps, key=lambda one: one.pk) if self.has_crew else clamps:
            shown = self.hand.pallet if clamp in self.in_hand else None
            if pallet := self.floor.pallet_for(clamp.load, shown or clamp.pallet, pallets.values()):
                pallets[clamp] = pallet.number
        return pallets

    def _with(self, lead: PlanTask, taken: Collection[PlanTask]) -> list[PlanTask]:
        spindles = {spindle.floor.machine.number: spindle for spindle in self.spindles}
        own = spindles[lead.machine]
        if lead.kind not in PlanTask.MACHINE_KINDS:
            steps = done_with(self.floor, self.steps, lead, taken, self.has_crew)
        elif (
            lead.kind == Kind.END_LOAD
            and not own.change_over
            and (then := own.held_up_by_the_cut)
            and then not in taken
        ):
            rest = [step for step in self.steps if step != lead]
            steps = [
                lead,
                *done_with(
                    self.floor.without(lead.load) if then.tool else self.floor, rest, then, taken, self.has_crew
                ),
            ]
        else:
            return (lead.kind == Kind.END_LOAD and own.change_over) or [lead]
        start = spindles[steps[-1].machine].start_after(steps)
        return steps if any(step in taken for step in start) else sorted({*steps, *start}, key=lambda step: step.pk)

    def _card(self, steps: list[PlanTask]) -> Card:
        clamp, unclamp = (next((one for one in steps if one.kind == kind), None) for kind in (Kind.CLAMP, Kind.UNCLAMP))
        return card(self.floor, steps, clamp and (unclamp.load.pallet if unclamp else self._pallets.get(clamp)))

    @cached_property
    def card(self) -> Card | None:
        """What the big button books: the card in hand, or else the next task with all that goes with it."""
        step, steps = self.next_step, [] if self.away else self.in_hand
        if step and not steps and not self.waiting_for:
            steps = self._with(step, self.taken)
        if steps and self.person and self.has_crew:
            hold_the_card(self.cell, self.person, steps)
        return self._card(steps) if steps else None

    @property
    def overtaken_by(self) -> Instruction | None:
        """The plan's next task, where that is not on the card in hand. A machine has a button of its own."""
        step = self.next_step
        is_elsewhere = self.in_hand and step and step not in self.in_hand and step.kind not in PlanTask.MACHINE_KINDS
        return self.task if is_elsewhere and not self.waiting_for else None

    @property
    def starts_out_of_turn(self) -> bool:
        """The card in hand ends with a load that is no longer its machine's next."""
        firsts = {spindle.starts[0].work for spindle in self.spindles if spindle.starts}
        return any(step.kind == Kind.START_LOAD and step.work not in firsts for step in self.in_hand)

    @property
    def is_outdated(self) -> bool:
        """The plan in force no longer has the card in hand as it is shown."""
        return bool(self.in_hand) and self.in_hand[0] not in self.steps

    @cached_property
    def task(self) -> Instruction | None:
        return self.offer(self.next_step) if self.next_step else None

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
        return "" if is_pressing or step.work in own else f"{next(iter(self.taken.values()))} has the task before it."

    @cached_property
    def possible(self) -> list[PlanTask]:
        ahead = [step for step in self.steps if step.start < self.time + EARLY_HORIZON]
        return list(islice(doable(self.floor, ahead), MOST_POSSIBLE))

    @cached_property
    def early(self) -> list[Instruction]:
        free = (step for step in self.possible if step != self.next_step and step not in self.taken)
        return [self.offer(step) for step in islice(free, MOST_EARLY)]

    @cached_property
    def beside_the_card(self) -> list[Instruction]:
        """What can be done early, apart from the card's own steps."""
        return [self.offer(step) for step in self.possible if step.work not in self._shown][:MOST_EARLY]

    @cached_property
    def with_others(self) -> list[tuple[str, Card]]:
        return [(who, self._card(steps)) for who, steps in self.others]

    @cached_property
    def coming(self) -> list[Instruction]:
        later = (step for step in self.steps if step.work not in self._shown and step.kind != Kind.END_LOAD)
        return [instruction(self.floor, step) for step in islice(later, MOST_COMING)]

    @cached_property
    def _shown(self) -> set[str]:
        own = self.card.steps if self.card else filter(None, [self.next_step])
        return {step.work for step in (*own, *self.taken)}
