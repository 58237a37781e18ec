"""What goes before a rule's own choice: the loads that are already clamped, and those that are pinned."""

from collections.abc import Iterable, Sequence
from math import inf

from shopfloor.engine.rules.jobs import Job, OneMachineCell, by_due_date, minutes_of
from shopfloor.engine.rules.situation import turns


def opening(cell: OneMachineCell) -> tuple[list[Job], list[Job]]:
    """The loads that go before any selection, and those that are held for the coming night.

    Clamped loads go first, since they need no operator, unless that would push today's work out of the day.
    """
    timetable = cell.timetable
    today = next(turns(timetable))
    has_night = any(turn.night_minutes for turn in turns(timetable))
    held = [job for job in cell.jobs if has_night and job.load.status.night and job.pin is None]
    clamped = [job for job in cell.jobs if job.clamped and job.pin is None]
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


def extended(sequence: Iterable[Job], proposal: Iterable[Job], pinned: Sequence[Job]) -> list[Job]:
    """The sequence followed by the proposal. `pinned` is in order of place; predecessors come along."""
    placed = dict.fromkeys(sequence)

    def place_pinned() -> None:
        for job in pinned:
            if job not in placed and len(placed) + len(steps := job.with_ancestors(placed)) > (job.pin or 0):
                placed.update(dict.fromkeys(steps))

    place_pinned()
    for job in proposal:
        for step in job.with_ancestors(placed):
            placed[step] = None
            place_pinned()
    return list(placed)
