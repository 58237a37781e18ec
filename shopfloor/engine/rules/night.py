"""The loads that are made ready before the operators leave."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence, Set

from planning.rulebook.model.timetable import overlap
from planning.rulebook.model.tool_life import full_life, wear_of
from shopfloor.engine.rules.jobs import Job, minutes_of, tools_of
from shopfloor.engine.rules.situation import Situation


class NightSelection:
    def __init__(self, situation: Situation) -> None:
        self.situation = situation
        self.jobs: list[Job] = []
        # Running totals, since a large pool's night has hundreds of loads.
        self.minutes, self.slots_needed = 0.0, 0
        self.fixtures: Counter[str] = Counter()
        self.of_order: dict[str, list[Job]] = defaultdict(list)
        self.tools: frozenset[str] = frozenset()
        self.wear: Counter[str] = Counter()
        turn = situation.turn
        self.start = max(situation.clock, turn.end)
        self.length = turn.night_minutes - overlap(situation.cell.timetable.cutting, turn.end, self.start)

    def accepts(self, job: Job) -> bool:
        """Whether it can stand ready beside the others; its predecessors are the caller's concern."""
        cell, operation = self.situation.cell, job.load.operation
        time_left = self.length - self.minutes
        return (
            operation.unattended
            and (time_left > 0 if self.situation.turn.night_may_overrun else time_left >= job.minutes)
            and len(self.jobs) < cell.seats
            and self.fixtures[operation.fixture] < max(job.clamped, cell.fixtures.get(operation.fixture, 0))
            and not any(job.shares_part_or_setup(other) for other in self.of_order[job.key.order])
            and self.has_tools_for(job)
            and self.has_set_up_for(job)
            and self.situation.wanted_from(job) <= self.start + self.minutes
            and cell.earliest_start(job, self.start) < self.situation.turn.tomorrow
        )

    def has_set_up_for(self, job: Job) -> bool:
        return sum(map(job.shares_setups, self.of_order[job.key.order])) < job.load.operation.setups

    def has_tools_for(self, job: Job) -> bool:
        cell = self.situation.cell
        return cell.magazine.taken(self.tools | job.tools) <= cell.magazine.room and all(
            self.wear[name] + wear <= full_life(cell.tools[name])
            for name, wear in wear_of(job.load.operation, cell.tools).items()
        )

    def add(self, job: Job) -> None:
        self.jobs.append(job)
        self.minutes += job.minutes
        self.slots_needed += self.situation.cell.magazine.taken(job.tools)
        self.fixtures[job.load.operation.fixture] += 1
        self.of_order[job.key.order].append(job)
        self.tools |= job.tools
        self.wear.update(wear_of(job.load.operation, self.situation.cell.tools))


def with_spare_loads(situation: Situation, night: Sequence[Job], others: Iterable[Job], done: Set[Job]) -> list[Job]:
    """A selection does not know which pallets will be back in time. These can take the place of what has to stay."""
    loads = NightSelection(situation)
    for job in night:
        loads.add(job)
    for job in others if night else ():
        operation = job.load.operation
        is_ready = done >= set(job.predecessors) and situation.wanted_from(job) <= loads.start
        has_set_up = operation.unattended and loads.has_set_up_for(job)
        if job not in night and is_ready and has_set_up and loads.has_tools_for(job):
            loads.add(job)
    return loads.jobs


def night_order(situation: Situation, day: Sequence[Job], night: Sequence[Job]) -> tuple[Job, ...]:
    """What is ready soonest goes first, so that the operators gain time for the rest."""
    at_hand = tools_of(day[-2:]) | situation.resident

    def readiness(job: Job) -> tuple[float, ...]:
        waits = bool(day) and situation.cell.must_wait(day[-1], job)
        due = min(job.due, situation.turn.tomorrow)
        chosen = job in situation.chosen_for_night  # The first load may still be cut by day.
        wanted_from = max(situation.wanted_from(job), situation.clock + minutes_of(day))
        return wanted_from, waits, due, chosen, len(job.tools - at_hand), job.minutes

    return tuple(sorted(night, key=readiness))


def longest_first(job: Job) -> tuple[float, float, int]:
    return -job.minutes, job.due, job.rank
