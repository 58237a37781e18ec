"""The loads still to cut, as the rules see them."""

from collections import defaultdict
from collections.abc import Container, Iterable, Iterator
from dataclasses import dataclass, field
from datetime import datetime

from planning.rulebook.fitness import fixtures_in_service
from planning.rulebook.model.article_choice import with_articles
from planning.rulebook.model.articles import soonest_pass
from planning.rulebook.model.loads import Load
from planning.rulebook.model.problem import TO_CUT, LoadKey, LoadState, Problem
from planning.rulebook.model.timetable import Timetable, first_fit
from planning.rulebook.model.trips import clamped_trips
from planning.rulebook.model.units import most_loads_at_once
from shopfloor.engine.ktns import Magazine


@dataclass(eq=False)
class Job:
    """Times are minutes from the problem's start."""

    load: Load
    rank: int  # Every job ranks after its predecessors.
    minutes: float
    tools: frozenset[str]  # Without the permanent ones.
    due: float
    release: float
    avoid_until: float
    pin: int | None
    predecessors: list["Job"] = field(repr=False)
    batch: int  # Ranks an order's jobs part by part, where `rank` goes operation by operation.
    clamped_with: list["Job"] = field(default_factory=list, repr=False)  # Where it shares a pallet: all that do.

    @property
    def key(self) -> LoadKey:
        return self.load.key

    @property
    def clamped(self) -> bool:
        return self.load.status.state is LoadState.CLAMPED

    def shares_setups(self, other: "Job") -> bool:
        return self.load.order is other.load.order and self.load.operation.id == other.load.operation.id

    def shares_part_or_setup(self, other: "Job") -> bool:
        """So that the two cannot be on pallets at once."""
        mine, theirs = self.load, other.load
        if self.shares_setups(other):
            return mine.operation.setups == 1
        return mine.order is theirs.order and not set(mine.status.parts).isdisjoint(theirs.status.parts)

    def with_ancestors(self, done: Container["Job"]) -> list["Job"]:
        """What is left to do up to and including this job, in precedence order."""
        found, unvisited = {self}, [self]
        while unvisited:
            earlier = [job for job in unvisited.pop().predecessors if job not in done and job not in found]
            found.update(earlier)
            unvisited += earlier
        return sorted(found, key=lambda job: job.rank)


class OneMachineCell:
    """What the rules need to know of a problem with one machine."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        [self.machine] = problem.all_machines
        self.timetable = Timetable(problem, self.machine)
        self.magazine = Magazine.of(problem)
        self.tools = self.machine.tools
        self.fixtures = fixtures_in_service(problem)
        self.seats = most_loads_at_once(problem)
        jobs: dict[LoadKey, Job] = {}
        self.running: Job | None = None
        self.loads = with_articles(problem)
        by_erp_date = sorted(self.loads.items(), key=lambda entry: entry[1].order.erp_due or problem.start)
        for rank, (key, load) in enumerate(by_erp_date):
            job = self._job(load, rank, [jobs[earlier] for earlier in load.predecessors if earlier in jobs])
            if load.status.state in TO_CUT:
                jobs[key] = job
            elif load.status.state is LoadState.RUNNING:
                self.running = job
        self.jobs = list(jobs.values())
        for trip in clamped_trips(problem, self.loads.values()):
            for load in trip:
                jobs[load.key].clamped_with = [jobs[other.key] for other in trip]
        self.waiting: dict[Job, list[Job]] = defaultdict(list)
        for job in self.jobs:
            for earlier in job.predecessors if job.load.operation.wait_minutes else ():
                self.waiting[earlier].append(job)
        self.held_back: dict[Job, list[Job]] = defaultdict(list)  # By first article.
        for job in self.jobs:
            for article in (jobs[key] for key in job.load.awaits if key in jobs):
                self.held_back[article].append(job)
                job.predecessors += [] if article in job.predecessors else [article]

    def earliest_start(self, job: Job, clock: float) -> float:
        return first_fit(self.timetable.open_to(job.load.operation), max(clock, job.release), job.minutes)

    def clamped_by(self, earliest: float) -> float:
        minutes = self.problem.task_minutes.clamp
        return first_fit(self.timetable.attended, earliest, minutes) + minutes

    def note_end(self, job: Job, end: float) -> None:
        """The job is cut by then, which starts the wait of those that follow it."""
        minutes = self.problem.task_minutes.unclamp
        for later in self.waiting.get(job, ()):
            off = first_fit(self.timetable.attended, end, minutes) + minutes
            later.release = max(later.release, self.clamped_by(off + later.load.operation.wait_minutes))
        for later in self.held_back.get(job, ()):
            later.release = max(later.release, self.ready_after(later.load, job.load, end))

    def ready_after(self, load: Load, article: Load, cut_by: float) -> float:
        """When the load can start, if its first article is cut by then."""
        return self._ready_from(load, soonest_pass(self.problem, self.timetable, article, cut_by))

    def must_wait(self, first: Job, second: Job) -> bool:
        """Whether the machine stands still between the two, while one is unclamped and the other clamped."""
        fixture = first.load.operation.fixture
        only_fixture = fixture == second.load.operation.fixture and self.fixtures.get(fixture) == 1
        return only_fixture or first.shares_part_or_setup(second) or first.key in second.load.awaits

    def _ready_from(self, load: Load, measured: float) -> float:
        if load.status.state is LoadState.WAITING:
            return self.clamped_by(measured)
        return first_fit(self.timetable.attended, measured, 0)

    def _passes(self, load: Load) -> Iterator[float]:
        """When the first articles that are running or cut let it start."""
        if load.measured_at:
            yield self._ready_from(load, self.timetable.minute(load.measured_at))
        for article in (self.loads[key] for key in load.awaits):
            if (state := article.status.state) not in TO_CUT:
                yield self.ready_after(load, article, self.timetable.machine_free if state is LoadState.RUNNING else 0)

    def _job(self, load: Load, rank: int, predecessors: list[Job]) -> Job:
        status, minute = load.status, self.timetable.minute
        release = minute(status.not_before) if status.not_before else 0
        arrives = minute(load.ready_at) if load.ready_at and status.state is LoadState.WAITING else 0
        for earlier in load.predecessors if load.operation.wait_minutes else ():
            if (state := self.loads[earlier].status.state) not in TO_CUT:
                cut = self.timetable.machine_free if state is LoadState.RUNNING else 0
                arrives = max(arrives, cut + self.problem.task_minutes.unclamp + load.operation.wait_minutes)
        return Job(
            load,
            rank,
            load.operation.minutes_on(self.machine.id),
            frozenset(self.magazine.slots.keys() & load.operation.tools),
            minute(load.order.due),
            max(release, self.clamped_by(arrives) if arrives > 0 else 0, *self._passes(load)),
            minute(status.avoid_until) if status.avoid_until else 0,
            status.pin if release <= self.timetable.machine_free else None,  # A refusal outranks a pin.
            predecessors,
            max([load.key.part, *(job.batch for job in predecessors)]),
        )


def by_due_date(job: Job) -> tuple[tuple[datetime, float, datetime], int]:
    return job.load.order.urgency, job.rank


def minutes_of(jobs: Iterable[Job]) -> float:
    return sum(job.minutes for job in jobs)


def tools_of(jobs: Iterable[Job]) -> frozenset[str]:
    return frozenset().union(*(job.tools for job in jobs))
