"""The operators' free time: a short list of gaps in order of start, to which duties are added as they are reached."""

from shopfloor.engine.kernel.cell import (
    CHANGE,
    CLAMP,
    MOST_GAPS,
    NEVER,
    PREPARE,
    UNCLAMP,
    Cell,
    Record,
    Records,
    State,
    record,
)
from shopfloor.engine.kernel.compiler import inner, shared

GAPS_KEPT = 20


@inner
def span_from(spans: Records, time: int) -> int:
    """The first span that does not end before `time`. The last span of every list is a sentinel at NEVER."""
    index = 0
    while index + 8 < len(spans) and spans[index + 8].end < time:
        index += 8
    while index + 1 < len(spans) and spans[index].end < time:
        index += 1
    return index


@inner
def first_fit(spans: Records, earliest: int, seconds: int) -> int:
    for index in range(span_from(spans, earliest), len(spans)):
        start = max(earliest, spans[index].start)
        if start + seconds <= spans[index].end:
            return start
    return NEVER


@inner
def _move_gap(agenda: Record, source: int, target: int) -> None:
    agenda.start[target], agenda.end[target] = agenda.start[source], agenda.end[source]
    agenda.operator[target] = agenda.operator[source]


@shared
def _drop_gap(agenda: Record, index: int) -> None:
    agenda.count -= 1
    for later in range(index, agenda.count):
        _move_gap(agenda, later + 1, later)


@shared
def _add_gap(agenda: Record, start: int, end: int, operator: int) -> None:
    if agenda.count == MOST_GAPS:
        _drop_gap(agenda, 0)
    index = agenda.count
    agenda.count += 1
    while index and agenda.start[index - 1] > start:
        _move_gap(agenda, index - 1, index)
        index -= 1
    agenda.start[index], agenda.end[index], agenda.operator[index] = start, end, operator


@inner
def _find_gap(agenda: Record, duties: Records, earliest: int, seconds: int) -> int:
    """The gap in which the task can start soonest, or -1."""
    index = 0
    while True:
        duty = duties[agenda.next_duty]
        if index == agenda.count or duty.start <= agenda.start[index]:
            if duty.start == NEVER:
                return -1
            _add_gap(agenda, duty.start, duty.end, duty.operator)
            agenda.next_duty += 1
            index = max(0, index - 1)
        elif max(earliest, agenda.start[index]) + seconds <= agenda.end[index]:
            return index
        else:
            index += 1


@shared
def _take_time(agenda: Record, duties: Records, earliest: int, seconds: int) -> int:
    index = _find_gap(agenda, duties, earliest, seconds)
    if index < 0:
        return NEVER
    start, end = max(earliest, agenda.start[index]), agenda.end[index]
    agenda.last_operator = agenda.operator[index]
    if start > agenda.start[index]:
        agenda.end[index] = start
    elif index + 1 == agenda.count or start + seconds <= agenda.start[index + 1]:
        agenda.start[index] = start + seconds
        return start
    else:
        _drop_gap(agenda, index)
    _add_gap(agenda, start + seconds, end, agenda.last_operator)
    return start


@inner
def soonest_end(cell: Cell, state: State, kind: int, earliest: int) -> int:
    """What `book` would answer."""
    seconds, agenda = cell.rules.task_seconds[kind], state.agenda[0]
    if not seconds:
        return first_fit(cell.attended, earliest, 0)
    index = _find_gap(agenda, cell.duties, earliest, seconds)
    return NEVER if index < 0 else max(earliest, agenda.start[index]) + seconds


@inner
def book(cell: Cell, state: State, kind: int, earliest: int, load: int, tool: int) -> int:
    """Gives a task the first free time of any operator. Returns its end: NEVER or more if the calendar runs out."""
    seconds = cell.rules.task_seconds[kind]
    if seconds:
        start = _take_time(state.agenda[0], cell.duties, earliest, seconds)
    else:
        start = first_fit(cell.attended, earliest, 0)
        state.agenda[0].last_operator = 1
    record(state, kind, start, load, tool)
    return start + seconds


@inner
def forget_scraps(cell: Cell, state: State, oldest_pallet: int) -> None:
    """Keeps the list short. A gap too short for other work serves only to unclamp a pallet that is finished by then."""
    agenda, seconds = state.agenda[0], cell.rules.task_seconds
    useful = max(1, min(seconds[CLAMP] or NEVER, seconds[PREPARE] or seconds[CHANGE]))
    kept = 0
    for index in range(max(0, agenda.count - GAPS_KEPT), agenda.count):
        start, end = agenda.start[index], agenda.end[index]
        _move_gap(agenda, index, kept)
        kept += (end - start >= useful) | (end - max(start, oldest_pallet) >= seconds[UNCLAMP])
    agenda.count = kept
