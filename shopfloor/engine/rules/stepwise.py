"""Appendix A of Slomp and Stecke (1994): select the night, the second shift and the first, each for few tools."""

from collections import Counter

from shopfloor.engine.rules.jobs import Job, minutes_of, tools_of
from shopfloor.engine.rules.night import NightSelection, longest_first
from shopfloor.engine.rules.sequencing import sequence
from shopfloor.engine.rules.situation import Rule, Selection, Situation

USABLE = 0.85  # Of a day's attended time; the rest goes on waits, above all in the morning.


def _select(situation: Situation, reserve: float) -> Selection:
    if not situation.turn.closing:
        return Selection(tuple(_first_shift(situation, reserve)))
    minutes = situation.minutes_until(situation.turn.end) - reserve
    day = _due_before(situation, situation.turn.tomorrow, minutes)
    night = _night(situation, day, minutes)
    _fill_second_shift(situation, day, night, minutes)
    return Selection(tuple(day), tuple(night.jobs))


def _due_before(situation: Situation, minute: float, minutes: float) -> list[Job]:
    day: list[Job] = []
    while minutes_of(day) < minutes and (due := [job for job in situation.ready(day) if job.due < minute]):
        day.append(due[0])
    return day


def _night(situation: Situation, day: list[Job], minutes: float) -> NightSelection:
    """Selects the night, and adds the predecessors of its loads to the `day`."""
    night, slots = NightSelection(situation), situation.cell.magazine.taken
    possible = {job for job in situation.day_candidates if situation.wanted_from(job) <= situation.clock}

    def lacking(job: Job) -> list[Job]:
        return [earlier for earlier in job.with_ancestors(situation.done)[:-1] if earlier not in day]

    def acceptable(job: Job) -> bool:
        if job in day or not night.accepts(job):
            return False
        earlier = lacking(job)
        return not earlier or (possible.issuperset(earlier) and minutes_of(day + earlier) < minutes)

    def choose(job: Job) -> None:
        day.extend(lacking(job))
        possible.discard(job)
        night.add(job)

    def slot_use(job: Job) -> tuple[float, float]:
        needed = sum(slots(chosen.tools) for chosen in [*night.jobs, job])
        return needed / max(1, slots(night.tools | job.tools)), job.minutes

    for job in filter(acceptable, situation.chosen_for_night):
        choose(job)
    if not night.jobs:
        for job in sorted(situation.candidates, key=longest_first):
            if night.minutes < night.length / 2 and acceptable(job):
                choose(job)
    options = situation.candidates
    while options := [job for job in options if acceptable(job)]:
        # Work due today is among the options only where the shift cannot hold it, and then it goes first.
        urgent = [job for job in options if situation.is_urgent(job)]
        pressing = _pressing(situation, options, day + night.jobs, minutes - minutes_of(day))
        choose(max(urgent or pressing, key=slot_use))
    return night


def _fill_second_shift(situation: Situation, day: list[Job], night: NightSelection, minutes: float) -> None:
    while options := [job for job in situation.ready(day, night.jobs) if job.minutes < minutes - minutes_of(day)]:
        options = _pressing(situation, options, day + night.jobs, time_left=0)
        at_hand = situation.resident | night.tools | tools_of(day)
        day.append(min(options, key=lambda job: (len(job.tools - at_hand), len(job.tools & night.tools), -job.minutes)))


def _pressing(situation: Situation, options: list[Job], chosen: list[Job], time_left: float) -> list[Job]:
    """While tomorrow and today's `time_left` cannot hold all that is due tomorrow, that work goes first."""
    turn = situation.turn
    due_tomorrow = [job for job in situation.candidates if job.due < turn.day_after and job not in chosen]
    if minutes_of(due_tomorrow) <= USABLE * (turn.tomorrow_minutes + max(0, time_left)):
        return options
    return [job for job in options if job in due_tomorrow] or options


def _first_shift(situation: Situation, reserve: float) -> list[Job]:
    turn, urgent = situation.turn, situation.is_urgent
    minutes = situation.minutes_until(turn.end)
    spare = situation.minutes_until(turn.day_end) - minutes_of(filter(urgent, situation.candidates)) - reserve
    day = _due_before(situation, turn.end + 1, minutes)
    while minutes_of(day) <= minutes:
        options = [job for job in situation.ready(day) if urgent(job) or job.minutes <= spare]
        if not options:
            break
        at_hand = situation.resident | tools_of(day)
        left = Counter(job.key.order for job in situation.candidates if job not in day)
        day.append(min(options, key=lambda job: (len(job.tools - at_hand), job.due, -left[job.key.order])))
        spare -= 0 if urgent(day[-1]) else day[-1].minutes
    return day


STEPWISE = Rule(_select, sequence, minds_tools=True)
