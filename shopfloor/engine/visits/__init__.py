"""Retimes a plan's work by hand, so that each tombstone comes to the station as few times as possible.

The decoder gives each clamping and unclamping the first free time. No cut moves here, and so no figure of the plan.
"""

import logging
from collections import defaultdict
from dataclasses import replace
from itertools import count, islice
from math import inf

from planning.rulebook.model.plan import Plan
from planning.rulebook.model.problem import Problem
from planning.rulebook.model.timetable import Stretch, Timetable
from shopfloor.engine.checks.validation import validate
from shopfloor.engine.visits.leeway import MARGIN, Job, jobs_of
from shopfloor.engine.visits.merging import Round

logger = logging.getLogger(__name__)

LONGEST_ROUND = 12 * 60  # Minutes. Work is not moved further, where people are there round the clock.
MOST_JOBS = 600  # Later ones are planned again before anybody gets to them.


def with_visits_gathered(problem: Problem, plan: Plan) -> Plan:
    if not problem.has_faces:
        return plan
    retimed = gathered(problem, plan)
    if faults := validate(problem, retimed):
        logger.warning("The visits are left as planned, since gathering them breaks %s", faults[0])
        return plan
    return retimed


def gathered(problem: Problem, plan: Plan) -> Plan:
    problem = _numbered(problem)
    timetable, tasks = Timetable(problem), dict(enumerate(plan.tasks))
    order, done = {index: index for index in tasks}, list[Job]()
    for (since, until), jobs in _rounds(timetable, jobs_of(problem, plan, timetable)).items():
        last = until - max(MARGIN, problem.reserve_minutes)
        bounded = [job._replace(latest=min(job.latest, max(job.end, last))) for job in jobs]
        busy_until = max((timetable.minute(tasks[job.number].end) for job in done), default=since)
        timed, done = Round(timetable, bounded, max(since, busy_until)).gathered(), jobs
        for place, (job, operator, start) in zip(jobs, timed, strict=True):
            begins, task = timetable.time(start), tasks[job.number]
            tasks[job.number] = replace(task, start=begins, end=begins + (task.end - task.start), operator=operator)
            order[job.number] = place.number
    in_turn = sorted(tasks, key=lambda index: (tasks[index].start, order[index]))
    return replace(plan, tasks=tuple(tasks[index] for index in in_turn))


def _numbered(problem: Problem) -> Problem:
    """A fixture without a pallet number has a pallet to itself."""
    free = count(1 + max((number for own in problem.pallets.values() for number in own), default=0))
    lacking = {
        name: tuple(islice(free, units)) for name, units in problem.fixtures.items() if name not in problem.pallets
    }
    return replace(problem, pallets={**problem.pallets, **lacking})


def _rounds(timetable: Timetable, jobs: list[Job]) -> dict[Stretch, list[Job]]:
    """The jobs of each working day."""
    rounds: dict[Stretch, list[Job]] = defaultdict(list)
    horizon = jobs[MOST_JOBS].start if len(jobs) > MOST_JOBS else inf
    for job in (job for job in jobs if job.start < horizon):
        for since, until in (day for day in timetable.working_days if day[0] <= job.start < day[1]):
            begin = since + (job.start - since) // LONGEST_ROUND * LONGEST_ROUND
            rounds[begin, min(until, begin + LONGEST_ROUND, horizon)].append(job)
    return rounds
