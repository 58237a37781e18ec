"""Applies a rule turn by turn, and keeps of each selection what really runs in its turn."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import islice
from math import inf
from typing import NamedTuple

import numpy as np

from planning.rulebook.model.pool import Deal
from planning.rulebook.model.problem import LoadKey, Problem
from planning.rulebook.model.timetable import DAY
from shopfloor.engine.decoding.deals import dealt, loads_in
from shopfloor.engine.decoding.encoding import Encoding
from shopfloor.engine.decoding.faces import Seating
from shopfloor.engine.decoding.filling import Filling, seating_of
from shopfloor.engine.decoding.timing import items_of
from shopfloor.engine.kernel.cell import NO_PALLET, NOT_YET
from shopfloor.engine.kernel.decoder import decode, decode_part
from shopfloor.engine.rules.jobs import Job, OneMachineCell, by_due_date, minutes_of, tools_of
from shopfloor.engine.rules.night import night_order, with_spare_loads
from shopfloor.engine.rules.situation import PlanningTurn, Rule, Selection, Situation, turns

RESERVES = (0, 30, 60, 100, 150, 220, 300, 400)
# The rules are made for a list of about two days' work. Of a longer one they see what is due first.
WINDOW_MINUTES, WINDOW_LOADS = 2 * DAY, 120
MOST_LOADS_TIMED = 500_000  # Over all trials. It lasts for half a year's work; the rest goes by due date.
OVERRUN = 60  # A first shift's last load may start this much into the second.


def opening(cell: OneMachineCell) -> tuple[list[Job], list[Job]]:
    """The loads that go before any selection, and those that are held for the coming night.

    Clamped loads go first, since they need no operator, unless that would push today's work out of the day.
    """
    timetable = cell.timetable
    today = next(turns(timetable))
    has_night = any(turn.night_minutes for turn in turns(timetable))
    held = [job for job in cell.jobs if has_night and job.load.status.night and job.pin is None]
    clamped = [job for job in cell.jobs if job.clamped and job.pin is None and not _goes_by_an_article(job)]
    due_today = minutes_of(job for job in cell.jobs if job.due < today.tomorrow and not job.clamped)
    spare_until = today.day_end - due_today if due_today else inf
    first: list[Job] = []
    clock = timetable.machine_free

    def start(job: Job) -> float:
        has_tools = set(job.load.operation.tools) <= set(cell.machine.magazine)
        return cell.earliest_start(job, clock if has_tools else max(clock + 1, today.start))

    while clamped:
        job = min(clamped, key=lambda job: (start(job), *by_due_date(job)))
        clamped.remove(job)
        unattended_now = start(job) < today.start
        if not unattended_now and (job in held or start(job) > max(clock + 1, today.start)):
            continue
        if unattended_now or job.due < today.tomorrow or start(job) + job.minutes <= spare_until:
            clock = start(job) + job.minutes
            first.append(job)
        elif today.night_minutes:
            held.append(job)
    return first, held


def _goes_by_an_article(job: Job) -> bool:
    """Its pallet goes when a first article lets it."""
    mates = (mate.load.is_article for mate in job.clamped_with)
    return bool(job.predecessors) or (not job.load.is_article and any(mates))


def _articles_first(day: Sequence[Job], done: set[Job]) -> tuple[Job, ...]:
    """So that they are measured while other work is cut."""
    return tuple(sorted(day, key=lambda job: not (job.load.is_article and done.issuperset(job.predecessors))))


def extended(sequence: Iterable[Job], proposal: Iterable[Job], pinned: Sequence[Job]) -> list[Job]:
    """The sequence followed by the proposal. `pinned` is in order of place; predecessors come along."""
    placed = dict.fromkeys(sequence)

    def in_whole_trips(steps: Iterable[Job]) -> dict[Job, None]:
        return dict.fromkeys(job for step in steps for job in (step, *step.clamped_with) if job not in placed)

    def place_pinned() -> None:
        for job in (job for job in pinned if job not in placed):
            if len(placed) + len(steps := in_whole_trips(job.with_ancestors(placed))) > (job.pin or 0):
                placed.update(steps)

    place_pinned()
    for job in proposal:
        for step in job.with_ancestors(placed):
            placed.update(in_whole_trips([step]))
            place_pinned()
    return list(placed)


class Trials:
    """Tries a sequence on real timing, without making a plan of it."""

    def __init__(self, cell: OneMachineCell) -> None:
        self.encoding = Encoding(cell.problem)
        self.jobs = {self.encoding.number[job.key]: job for job in cell.jobs}
        self.loads_timed = 0

    def ends(self, sequence: list[Job], seating: Seating | None = None) -> dict[Job, float]:
        """Each job's end in minutes, in machine order; infinity from where the calendar runs out."""
        items = items_of(self.encoding, [job.key for job in sequence], seating=seating)
        state = self.encoding.new_state()
        decode(self.encoding.cell, state, items)
        self.loads_timed += len(items)
        ends = np.where(state.ended[: len(items)] == NOT_YET, inf, state.cuts["end"] / 60).tolist()
        return {self.jobs[load]: ends[load] for load in loads_in(items).tolist()}

    def on_full_pallets(
        self, done: list[Job], seating: Seating, wish: Sequence[Job], until: float = inf
    ) -> tuple[list[Job], Seating]:
        """Those that can follow the loads that are `done` in trips that start before `until`, trip by trip."""
        encoding = self.encoding
        filling, state = Filling(encoding, dealt(encoding, [], {})), encoding.new_state()
        items = items_of(encoding, [job.key for job in dict.fromkeys([*done, *self.jobs.values()])], seating=seating)
        decode_part(encoding.cell, state, items, 0, len(done))
        for load in (encoding.number[job.key] for job in done):
            pallet = int(state.pallet_of[load])
            filling.note_cut(load, None if pallet == NO_PALLET else pallet, state.ended[load] / 60)
        trips = filling.trips([encoding.number[job.key] for job in wish], until)
        return [self.jobs[load] for trip in trips for load in trip.loads], {**seating, **seating_of(encoding, trips)}


@dataclass(frozen=True)
class RuleOutcome:
    sequence: list[LoadKey]  # Every waiting and clamped load.
    selections: list[Selection]  # Turn by turn, as the rule made them.
    interrupted: bool
    deal: Deal = field(default_factory=dict)
    seating: Seating = field(default_factory=dict)


def apply_rule(problem: Problem, rule: Rule, interrupt: Callable[[], bool] = lambda: False) -> RuleOutcome:
    """To a screened problem with one machine. Once `interrupt` is true, the remaining loads follow by due date."""
    draft = _SequenceSoFar(OneMachineCell(problem))
    selections: list[Selection] = []
    interrupted = False
    for turn in turns(draft.cell.timetable):
        if not draft.backlog or draft.trials.loads_timed > MOST_LOADS_TIMED or (interrupted := interrupt()):
            break
        selections += draft.plan_turn(turn, rule)
    return RuleOutcome(
        [job.key for job in draft.completed(draft.sequence)], selections, interrupted, seating=draft.seating
    )


class _Attempt(NamedTuple):
    selection: Selection
    ends: dict[Job, float]  # Of the loads that it adds to the sequence.
    cost: float
    as_intended: bool
    seating: Seating


class _SequenceSoFar:
    def __init__(self, cell: OneMachineCell) -> None:
        self.cell, self.trials = cell, Trials(cell)
        self.pinned = sorted((job for job in cell.jobs if job.pin is not None), key=lambda job: job.pin or 0)
        self.backlog = sorted(cell.jobs, key=lambda job: (job.load.order.urgency, job.key.order, job.batch, job.rank))
        self.sequence: list[Job] = []
        self.seating: Seating = {}
        self.clock = cell.timetable.machine_free
        self.resident = frozenset(cell.magazine.slots.keys() & cell.machine.magazine)
        first, self.for_the_night = opening(cell)
        if sequence := extended([], first, self.pinned):
            self._keep(self._added(self.trials.ends(self.completed(sequence)), sequence, inf))

    def completed(self, sequence: list[Job]) -> list[Job]:
        return extended(sequence, sorted(self.backlog, key=lambda job: job.release), self.pinned)

    def plan_turn(self, turn: PlanningTurn, rule: Rule) -> Iterator[Selection]:
        """Selects again while the machine would be free before the turn ends, as after a refusal."""
        while self.backlog and self.clock < turn.horizon:
            attempt = min(self._attempts(self._situation(turn), rule), key=lambda attempt: attempt.cost)
            if not attempt.ends:
                break
            self._keep(attempt.ends)
            self.seating = {job.key: attempt.seating[job.key] for job in self.sequence if job.key in attempt.seating}
            yield attempt.selection
            if attempt.selection.night:
                break
        if turn.night_minutes:
            self.for_the_night = []

    def _situation(self, turn: PlanningTurn) -> Situation:
        done = set(self.sequence)
        chosen = [job for job in self.for_the_night if job not in done]
        window = {earlier for job in chosen for earlier in job.with_ancestors(done)}
        minutes = minutes_of(window)
        for job in self.backlog:
            if minutes >= WINDOW_MINUTES or len(window) >= WINDOW_LOADS:
                break
            # When a job that has to wait can start is known only once its predecessors are timed.
            beside = () if job.load.operation.wait_minutes else window
            if job.release < turn.horizon and all(earlier in done or earlier in beside for earlier in job.predecessors):
                window.add(job)
                minutes += job.minutes
        return Situation(
            self.cell,
            turn,
            clock=max(self.clock, turn.start),
            done=done,
            last=self.sequence[-1] if self.sequence else self.cell.running,
            resident=self.resident,
            candidates=sorted(window.difference(self.pinned), key=by_due_date),
            chosen_for_night=chosen,
        )

    def _attempts(self, situation: Situation, rule: Rule) -> Iterator[_Attempt]:
        """The rules assume that operators always have time. Where they have not, less is selected."""
        tried = set()
        for reserve in RESERVES:
            selection = rule.select(situation, reserve)
            if not reserve and not selection.day and not selection.night:
                yield self._attempt(situation, _whatever_can_start(situation, self.pinned))
                return
            if selection not in tried:
                tried.add(selection)
                by_the_rule = rule.sequence(situation, selection.day, selection.night)
                for day in dict.fromkeys([_articles_first(by_the_rule, situation.done), by_the_rule]):
                    attempt = self._attempt(situation, Selection(day, night_order(situation, day, selection.night)))
                    yield attempt
                    if attempt.as_intended:
                        return

    def _attempt(self, situation: Situation, selection: Selection) -> _Attempt:
        turn = situation.turn
        selected, seating = self._seated(situation, selection)
        sequence = extended(self.sequence, selected, self.pinned)
        ends = self.trials.ends(self.completed(sequence), seating)
        added = self._added(ends, sequence, turn.horizon if turn.closing else turn.end + OVERRUN)
        cut = sum(max(0, min(end, turn.horizon) - end + job.minutes) for job, end in added.items())
        late = {
            job.key.order: job.load.order.priority * (min(end, turn.horizon + DAY) - job.due)
            for job, end in ends.items()
            if job not in situation.done and situation.is_urgent(job) and end > job.due
        }
        cost = self.cell.problem.weights.late * sum(late.values()) - cut
        return _Attempt(selection, added, cost if added else inf, not late and added.keys() >= set(selected), seating)

    def _seated(self, situation: Situation, selection: Selection) -> tuple[list[Job], Seating]:
        """Trip by trip. Faces that the night's selection leaves empty get what is due next."""
        if not self.trials.encoding.pools.tombstones.numbers:
            return [*selection.day, *selection.night], self.seating
        day, seating = self.trials.on_full_pallets(self.sequence, self.seating, selection.day)
        done = extended(self.sequence, [*day, *selection.day], self.pinned)
        rest = (job for job in self.backlog if job not in done and job.pin is None)
        wish = with_spare_loads(situation, selection.night, islice(rest, 2 * WINDOW_LOADS), set(done))
        night, seating = self.trials.on_full_pallets(done, seating, wish, situation.turn.tomorrow)
        chosen = (job for job in selection.night if job in situation.chosen_for_night)
        return list(dict.fromkeys([*day, *selection.day, *night, *chosen])), seating

    def _added(self, ends: dict[Job, float], sequence: list[Job], horizon: float) -> dict[Job, float]:
        """The new loads of `sequence` that start in time, with any clamped ones that had to go before them."""
        wanted = set(sequence[len(self.sequence) :])
        added = {}
        for job, end in list(ends.items())[len(self.sequence) :]:
            if not wanted or end - job.minutes >= horizon:
                break
            added[job] = end
            wanted.discard(job)
        return added

    def _keep(self, ends: dict[Job, float]) -> None:
        self.sequence += ends
        for job, end in ends.items():
            self.cell.note_end(job, end)
        self.backlog = [job for job in self.backlog if job not in ends]
        self.clock = max(ends.values(), default=self.clock)
        needs = [*(job.tools for job in ends), tools_of(self.backlog[:WINDOW_LOADS])]
        for index, needed in enumerate(needs[:-1]):
            self.resident = self.cell.magazine.after(self.resident, needed, needs[index + 1 :])


def _whatever_can_start(situation: Situation, pinned: list[Job]) -> Selection:
    """For a turn in which the rule finds nothing, as when every load is refused or longer than a shift."""
    ready = [job for job in situation.candidates if job not in situation.chosen_for_night]
    ready = [job for job in ready if situation.done.issuperset(job.predecessors)]
    ready = ready or [job for job in pinned if job not in situation.done]
    ready.sort(key=lambda job: situation.cell.earliest_start(job, situation.clock))
    return Selection(tuple(ready[:1]))
