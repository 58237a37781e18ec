"""How far each of a plan's tasks may move while every cut stays where it is, and which others it has to follow."""

from collections import Counter, defaultdict
from collections.abc import Hashable, Iterator
from math import inf
from typing import NamedTuple

from planning.rulebook.model.articles import articles_in, awaited_articles
from planning.rulebook.model.loads import expand
from planning.rulebook.model.plan import Plan, Task, TaskKind
from planning.rulebook.model.problem import LoadKey, LoadState, Problem
from planning.rulebook.model.timetable import Timetable
from planning.rulebook.model.trips import trips_of
from planning.rulebook.model.units import FaceKey, faces_of

MARGIN = 10  # Minutes. No task is moved closer than that to whatever needs it.
TOOL_TASKS_AT_ONCE = 8


class Job(NamedTuple):
    """An operator's task. Times are in minutes."""

    number: int  # Among the plan's tasks.
    start: float
    end: float
    operator: int
    earliest: float  # Start.
    latest: float  # End.
    after: frozenset[int]
    stay: Hashable = None  # The same for the work on one pallet between two of its trips.
    is_clamp: bool = False


def jobs_of(problem: Problem, plan: Plan, timetable: Timetable) -> list[Job]:
    """In the plan's order."""
    return list(_Sweep(problem, plan, timetable).jobs())


class _Sweep:
    def __init__(self, problem: Problem, plan: Plan, timetable: Timetable) -> None:
        self.problem, self.plan, self.timetable = problem, plan, timetable
        self.loads, self.faces, self.trips = expand(problem), faces_of(problem, plan), trips_of(problem, plan)
        self.spans = defaultdict(list)  # Of each pallet's trips.
        for trip in self.trips:
            self.spans[trip.pallet].append((timetable.minute(trip.start), timetable.minute(trip.end)))
        held = [load for load in self.loads.values() if load.status.state is not LoadState.WAITING]
        self.loaded = Counter(self.faces[load.key].pallet for load in held if load.key in self.faces)
        in_use = Counter(load.key[:2] for load in held)
        # By operation, the unclamping that has freed each of its set-ups, unless that was free all along.
        self.set_ups: dict[Hashable, list[int | None]] = {
            key[:2]: [None] * min(len(self.loads), load.operation.setups - in_use[key[:2]])
            for key, load in self.loads.items()
        }
        self.unclamps: dict[LoadKey, int] = {}
        self.last_on: dict[FaceKey, int] = {}
        self.emptying: dict[int, list[int]] = defaultdict(list)  # By pallet, its unclampings since it was loaded.
        self.tool_tasks: list[int] = []
        self.begin_a_wait = {
            key for load in self.loads.values() if load.operation.wait_minutes for key in load.predecessors
        }
        articles = articles_in(problem, plan)
        self.articles = {article.load for article in articles}
        self.passes = {key: article.passes_at for key, article in awaited_articles(articles, self.loads).items()}

    def jobs(self) -> Iterator[Job]:
        for index, task in enumerate(self.plan.tasks):
            start, end = self.timetable.stretch(task)
            job = Job(index, start, end, task.operator, start, end, frozenset())
            if task.tool and not task.tool_setter:
                yield self._at_the_tools(job, task)
            elif not task.tool:
                yield self._at_the_station(job, task) if task.load in self.faces else job

    def _at_the_tools(self, job: Job, task: Task) -> Job:
        """These keep their order, and only give way."""
        tasks, before = self.plan.tasks, self.tool_tasks
        after = {index for index in before[-TOOL_TASKS_AT_ONCE:] if tasks[index].end <= task.start}
        before.append(job.number)
        stops = any(one.id == task.machine and one.stops_for_changes for one in self.problem.all_machines)
        later = (trip for trip in self.trips if trip.machine == task.machine and trip.start >= task.end)
        needing = (
            trip for trip in later if stops or any(task.tool in self.loads[key].operation.tools for key in trip.keys)
        )
        needed = next((self.timetable.minute(trip.start) for trip in needing), inf)
        return job._replace(latest=max(job.end, needed - MARGIN), after=frozenset(after))

    def _at_the_station(self, job: Job, task: Task) -> Job:
        face, load = self.faces[task.load], self.loads[task.load]
        back = [end for _, end in self.spans[face.pallet] if end <= job.start]
        leaves = next((start for start, _ in self.spans[face.pallet] if start >= job.end), inf)
        earliest, latest = max(back, default=0), max(job.end, leaves - MARGIN)
        after = {self.last_on[face]} if face in self.last_on else set()
        self.last_on[face] = job.number
        if task.kind is TaskKind.CLAMP:
            earlier = [self.unclamps[key] for key in load.predecessors if key in self.unclamps]
            waits = [self.timetable.minute(self.plan.tasks[index].end) for index in earlier]
            ready = [end + load.operation.wait_minutes for end in waits if load.operation.wait_minutes]
            held = (load.ready_at, self.passes.get(task.load))
            earliest = max([earliest, *ready, *(self.timetable.minute(time) for time in held if time)])
            after |= {*earlier, *self._set_up_for(task, face), *self._places(task)}
            self.emptying[face.pallet] = []
            self.loaded[face.pallet] += 1
        else:
            self.unclamps[task.load] = job.number
            self.set_ups[task.load[:2]].append(job.number)
            self.emptying[face.pallet].append(job.number)
            self.loaded[face.pallet] -= 1
            latest = job.end if task.load in self.begin_a_wait else latest
            if task.load in self.articles:  # The plan has said when it passes.
                earliest, latest = job.start, job.end
        stay, is_clamp = (face.pallet, len(back)), task.kind is TaskKind.CLAMP
        return job._replace(earliest=earliest, latest=latest, after=frozenset(after), stay=stay, is_clamp=is_clamp)

    def _set_up_for(self, clamp: Task, face: FaceKey) -> list[int]:
        """Best one that was freed on its own pallet, which ties it to no other."""
        tasks, free = self.plan.tasks, self.set_ups[clamp.load[:2]]
        there = [index for index in free if index is None or tasks[index].end <= clamp.start]
        own = (index for index in there if index is not None and self.faces[tasks[index].load].pallet == face.pallet)
        taken = next(own, next(iter(there), None))
        if there:
            free.remove(taken)
        return [] if taken is None else [taken]

    def _places(self, clamp: Task) -> list[int]:
        """Where there are more pallets than places, those that are empty when it begins stay so."""
        if len({number for own in self.problem.pallets.values() for number in own}) <= self.problem.pallet_places:
            return []
        emptied = (index for pallet, own in self.emptying.items() if not self.loaded[pallet] for index in own)
        return [index for index in emptied if self.plan.tasks[index].end <= clamp.start]
