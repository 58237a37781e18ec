"""The answer to "what do I do now?"."""

from datetime import datetime
from functools import cached_property
from itertools import groupby, islice

from planning.models import Load
from planning.rulebook.model.units import FaceKey
from shopfloor.floor.claims import hold_the_card, take
from shopfloor.floor.night.unanswered import unwatched_night
from shopfloor.floor.night.watch import Watch, night_watch
from shopfloor.floor.trips import BookedTrip
from shopfloor.models import PlanTask
from shopfloor.terminal.cards.card import Card, card
from shopfloor.terminal.cards.grouping import card_steps
from shopfloor.terminal.cards.instructions import Instruction, instruction, pallet_instruction
from shopfloor.terminal.cards.turns import WhoseTurn
from shopfloor.terminal.state.spindle import ABOUT_DUE, Spindle

Kind = PlanTask.Kind
MOST_EARLY, MOST_COMING = 3, 12


class Now(WhoseTurn):
    """That turn, as the screen and the API show it."""

    @property
    def spindle(self) -> Spindle:
        return next(spindle for spindle in self.spindles if spindle.floor is self.floor)

    @property
    def all_stand(self) -> bool:
        return not any(own.running or own.breakdown for own in self.floor.at_each)

    @cached_property
    def night(self) -> list[Watch]:
        """While one is under way, and nobody is there to book it."""
        has_work = any(load.state in Load.TO_CUT for load in self.floor.on_pallets)
        is_morning = self.morning and self.morning.night
        unwatched = has_work and not is_morning and unwatched_night(self.floor, self.calendar, self.time)
        return night_watch(self.floor, self.calendar, self.time) if unwatched else []

    @cached_property
    def unconfirmed(self) -> list[int]:
        """The machines of which the morning's list has loads."""
        return list(dict.fromkeys(entry.machine for entry in self.morning.loads)) if self.morning else []

    @property
    def stopped_short(self) -> list[Load | None]:
        return [load for spindle in self.spindles if spindle.stopped_short for load in spindle.floor.running or ()]

    @property
    def stopped_trips(self) -> list[BookedTrip]:
        return [own.stopped for own in self.floor.at_each if own.stopped]

    @property
    def stopped(self) -> list[Load]:
        return [load for trip in self.stopped_trips for load in trip]

    @cached_property
    def task(self) -> Instruction | None:
        return self.offer(self.next_step) if self.next_step else None

    @property
    def needed_at(self) -> datetime | None:
        """Of the next task. One that is to follow the running trip goes by that trip's end, as its machine shows it."""
        if (step := self.next_step) is None:
            return None
        own = next(spindle for spindle in self.spindles if spindle.floor.machine.number == step.machine)
        is_held = step.kind == Kind.START_LOAD or (step.kind == Kind.UNCLAMP and own.floor.is_cutting(step.load))
        follows = own.end and is_held and step.start <= own.end.end + ABOUT_DUE
        return own.floor.running.running_until if follows and own.floor.running else step.start

    @property
    def held_trips(self) -> list[BookedTrip]:
        """With several faces, on a machine that is down."""
        return [own.running for own in self.floor.at_each if own.breakdown and own.running and len(own.running) > 1]

    @cached_property
    def card(self) -> Card | None:
        """What the big button books: the card in hand, or else the next task with all that goes with it."""
        if self.hand.station and (first := self.first_on(self.hand.station)):
            if self.person and self.has_crew:
                take(self.cell, self.person, first, self.time)
            self.in_hand = self._steps_with(first)
        step, steps = self.next_step, [] if self.away else self.in_hand
        if step and not steps and not self.waiting_for:
            steps = self._steps_with(step)
        if steps and self.person and self.has_crew:
            hold_the_card(self.cell, self.person, steps)
        return self._card(steps) if steps else None

    @property
    def card_books_itself(self) -> bool:
        starts = [step for step in self.card.steps if step.kind == Kind.START_LOAD] if self.card else []
        link = self.floor.at(starts[0].machine).link if self.card and starts == self.card.steps else None
        return bool(link and link.is_live)

    @property
    def overtaken_by(self) -> Instruction | None:
        """The plan's next task, where that is not on the card in hand. A machine has a button of its own."""
        step = self.next_step
        is_elsewhere = self.in_hand and step and step not in self.in_hand and step.kind not in PlanTask.MACHINE_KINDS
        return self.task if is_elsewhere and not self.waiting_for else None

    @property
    def starts_out_of_turn(self) -> bool:
        """The card in hand ends with a load that is no longer its machine's next."""
        firsts = {step.work for spindle in self.spindles for trip in spindle.starts[:1] for step in trip.steps}
        starts = {step.work for step in self.in_hand if step.kind == Kind.START_LOAD}
        return bool(starts) and starts.isdisjoint(firsts)

    @property
    def is_outdated(self) -> bool:
        """The plan in force no longer has the card in hand as it is shown."""
        return bool(self.in_hand) and self.in_hand[0] not in self.steps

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
        later = (step for step in self.steps if step.kind != Kind.END_LOAD)
        together = groupby(later, lambda step: (step.pallet, step.kind == Kind.START_LOAD) if step.face else step.pk)
        unshown = ([step for step in steps if step.work not in self._shown] for _, steps in together)
        return [self._told(steps) for steps in islice(filter(None, unshown), MOST_COMING)]

    def offer(self, step: PlanTask) -> Instruction:
        """With the other faces of its visit or trip."""
        if not step.face or step.kind == Kind.END_LOAD:
            return instruction(self.floor, step, self._pallets.get(step))
        return self._told(self._offered_with(step))

    def _offered_with(self, step: PlanTask) -> list[PlanTask]:
        if not step.face or step.kind == Kind.END_LOAD:
            return [step]
        is_start, ends = step.kind == Kind.START_LOAD, (spindle.end for spindle in self.spindles if spindle.end)
        its_end = next((end for end in ends if end.pallet == step.pallet and not is_start), None)
        floor = self.floor.after(its_end) if its_end else self.floor
        steps = card_steps(floor, self.steps, self.spindles, step, self.taken, self.has_crew)
        return [one for one in steps if (one.kind in PlanTask.MACHINE_KINDS) == is_start]

    def _told(self, steps: list[PlanTask]) -> Instruction:
        floor = self.floor.at(steps[0].machine)
        return pallet_instruction(floor, steps) if steps[0].face else instruction(floor, steps[0])

    def _steps_with(self, lead: PlanTask) -> list[PlanTask]:
        return card_steps(self.floor, self.steps, self.spindles, lead, self.taken, self.has_crew)

    def _card(self, steps: list[PlanTask]) -> Card:
        clamp, unclamp = (next((one for one in steps if one.kind == kind), None) for kind in (Kind.CLAMP, Kind.UNCLAMP))
        if clamp is None or clamp.face:
            return card(self.floor, steps, None, self.steps)
        return card(self.floor, steps, unclamp.load.pallet if unclamp else self._pallets.get(clamp))

    @cached_property
    def _pallets(self) -> dict[PlanTask, int]:
        """Clamps that are offered together each get a free pallet of their own."""
        faces: dict[PlanTask, FaceKey] = {}
        offered = filter(None, (*self.in_hand, self.next_step, *(own[0] for _, own in self.others), *self.possible))
        clamps = dict.fromkeys(one for one in offered if one.kind == Kind.CLAMP and not one.face)
        for clamp in sorted(clamps, key=lambda one: one.pk) if self.has_crew else clamps:
            shown = self.hand.pallet if clamp in self.in_hand else None
            if face := self.floor.face_for(clamp.load, FaceKey(shown) if shown else clamp.place, faces.values()):
                faces[clamp] = face.key
        return {clamp: face.pallet for clamp, face in faces.items()}

    @cached_property
    def _shown(self) -> set[str]:
        own = self.card.steps if self.card else self._offered_with(self.next_step) if self.next_step else []
        return {step.work for step in (*own, *self.taken)}
