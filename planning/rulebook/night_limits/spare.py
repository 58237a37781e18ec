"""What an evening has to spare. Each kind is a value: taking from it gives the rest, or names what is in the way."""

from collections.abc import Collection, Sequence
from dataclasses import replace
from typing import NamedTuple

from planning.rulebook.model.problem import Operation
from planning.rulebook.model.timetable import Stretch
from planning.rulebook.model.tool_life import LIFE_TOLERANCE, full_life, wear_of
from planning.rulebook.night_limits.evening import Evening, Spindle
from planning.rulebook.night_limits.obstacles import NO_TIME, InTheWay, Limit, Obstacle


class Job(NamedTuple):
    """For an operator."""

    earliest: float
    minutes: float


def after_job(spare: Sequence[Stretch], job: Job, deadline: float) -> tuple[list[Stretch], float]:
    """The time that is left, and when the job is done. In pieces if need be, since a plan can close up its tasks."""
    left, needed, done = [], job.minutes, job.earliest
    for start, end in spare:
        begin = max(start, job.earliest)
        taken = min(needed, min(end, deadline) - begin)
        if taken > 0:
            needed, done = needed - taken, max(done, begin + taken)
            left += [piece for piece in ((start, begin), (begin + taken, end)) if piece[0] < piece[1]]
        else:
            left.append((start, end))
    if needed > LIFE_TOLERANCE:
        raise InTheWay(NO_TIME)
    return left, done


def tooled(
    evening: Evening, spindle: Spindle, step: Operation, eased: Collection[Obstacle]
) -> tuple[Spindle, list[Job]]:
    """With the tools of one more load in for the night, and the work that this takes."""
    machine, minutes, jobs = spindle.machine, evening.minutes, []
    own = [obstacle for obstacle in eased if obstacle.machine == machine.id]
    sisters = {name for obstacle in own for name in obstacle.tools}
    wear, life, worn = dict(spindle.wear), dict(spindle.life), []
    for name, needed in wear_of(step, machine.tools).items():
        tool, wear[name] = machine.tools[name], wear.get(name, 0) + needed
        fresh = full_life(tool) + ((tool.life or 0) if name in sisters else 0) - wear[name]
        idle_from = max(evening.now, spindle.last_used.get(name, 0))
        if name in spindle.resident and life[name] >= needed - LIFE_TOLERANCE:
            life[name] -= needed
        elif fresh < -LIFE_TOLERANCE:
            worn.append(name)
        else:
            life[name] = fresh
            if name in spindle.resident:
                jobs.append(Job(min(idle_from, evening.since - minutes.refurbish_tool), minutes.refurbish_tool))
    if worn:
        raise InTheWay(Obstacle(Limit.TOOL_LIFE, machine=machine.id, tools=tuple(sorted(worn))))
    kept = spindle.kept.union(step.tools)
    slots = sum(machine.tools[name].total_slots + (name in sisters) * machine.tools[name].slots for name in kept)
    if (lacking := slots - machine.rack.room - sum(obstacle.slots for obstacle in own)) > 0:
        raise InTheWay(Obstacle(Limit.MAGAZINE, machine=machine.id, slots=lacking))
    jobs.append(insertions(evening, spindle, step))
    return replace(spindle, resident=spindle.resident | kept, kept=kept, wear=wear, life=life), jobs


def insertions(evening: Evening, spindle: Spindle, step: Operation) -> Job:
    each = evening.minutes.change_tool + (0 if evening.has_tool_setter else evening.minutes.prepare_tool)
    return Job(evening.now, each * len(set(step.tools) - spindle.resident))
