"""Appendix B of Slomp and Stecke (1994): the next load by due date, blind to tools; the longest for the night."""

from collections.abc import Iterator

from shopfloor.engine.rules.jobs import Job, minutes_of
from shopfloor.engine.rules.night import NightSelection, longest_first
from shopfloor.engine.rules.situation import Rule, Selection, Situation

ARTICLES_SHARE = 0.25  # Of a turn, at most, for first articles that are taken before they are due.


def _select(situation: Situation, reserve: float) -> Selection:
    day = _day(situation, reserve)
    night = NightSelection(situation)
    for job in [*situation.chosen_for_night, *sorted(situation.candidates, key=longest_first)]:
        executable = all(earlier in situation.done or earlier in day for earlier in job.predecessors)
        if executable and job not in day and night.accepts(job):
            night.add(job)
    return Selection(tuple(day), tuple(night.jobs))


def _day(situation: Situation, reserve: float) -> list[Job]:
    turn = situation.turn
    minutes = situation.minutes_until(turn.end) - (reserve if turn.closing else 0)
    for_the_night = {earlier for job in situation.chosen_for_night for earlier in job.with_ancestors(situation.done)}
    for_the_night.update(_articles(situation, ARTICLES_SHARE * minutes))
    day: list[Job] = []
    while (time_left := minutes - minutes_of(day)) > 0:
        last = day[-1] if day else situation.last
        options = [job for job in situation.ready(day) if not turn.closing or job.minutes <= time_left]
        if not options:
            break
        options.sort(key=lambda job: not (situation.is_urgent(job) or job in for_the_night))
        smooth = [job for job in options if not (last and situation.cell.must_wait(last, job))]
        # A wait is accepted where other work in between would make today's work late.
        urgent = [job for job in situation.candidates if situation.is_urgent(job) and job not in day]
        if smooth and urgent and not situation.is_urgent(smooth[0]):
            slack = situation.minutes_until(urgent[0].due) - minutes_of([*day, *urgent]) - reserve
            smooth = [job for job in smooth if job.minutes <= slack]
        day.append((smooth or options)[0])
    return day


def _articles(situation: Situation, minutes: float) -> Iterator[Job]:
    """Until its first article has passed, a lot can fill no night."""
    for job in situation.ready([]):
        if situation.cell.held_back.get(job) and job.minutes <= minutes:
            minutes -= job.minutes
            yield job


DUE_DATE = Rule(_select, sequence=lambda situation, day, night: tuple(day))
