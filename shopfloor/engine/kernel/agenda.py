"""Free time: for each crew a short list of gaps in order of start, to which duties are added as they are reached."""

from shopfloor.engine.kernel.cell import (
    CHANGE,
    CLAMP,
    MOST_GAPS,
    NEVER,
    OPERATORS,
    PREPARE,
    TOOL_SETTERS,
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


@shared
def _soonest(agenda: Record, duties: Records, earliest: int, seconds: int) -> int:
    index = _find_gap(agenda, duties, earliest, seconds)
    return NEVER if index < 0 else max(earliest, agenda.start[index]) + seconds


@inner
def soonest_end(cell: Cell, state: State, kind: int, earliest: int) -> int:
    """What `book` would answer."""
    seconds = cell.rules.task_seconds[kind]
    if not seconds:
        return first_fit(cell.attended, earliest, 0)
    return _soonest(state.agenda[OPERATORS], cell.duties, earliest, seconds)


@inner
def operator_time(cell: Cell, state: State, earliest: int, seconds: int) -> int:
    """Takes the first free time of any operator. Returns its start: NEVER if the calendar runs out."""
    if seconds:
        return _take_time(state.agenda[OPERATORS], cell.duties, earliest, seconds)
    state.agenda[OPERATORS].last_operator = 1
    return first_fit(cell.attended, earliest, 0)


@inner
def book(cell: Cell, state: State, kind: int, earliest: int, load: int, tool: int) -> int:
    """Gives a task to an operator. Returns its end: NEVER or more if the calendar runs out."""
    seconds = cell.rules.task_seconds[kind]
    start = operator_time(cell, state, earliest, seconds)
    record(state, kind, start, seconds, load, tool, -1)
    return start + seconds


@inner
def prepare(cell: Cell, state: State, earliest: int, wanted: int, load: int, tool: int) -> int:
    """Like `book`. A tool setter does it, unless that is both later than `wanted` and later than an operator would."""
    seconds = cell.rules.task_seconds[PREPARE]
    if len(state.agenda) > TOOL_SETTERS and seconds:
        setters = state.agenda[TOOL_SETTERS]
        end = _soonest(setters, cell.setter_duties, earliest, seconds)
        if end < NEVER and (end <= wanted or end <= soonest_end(cell, state, PREPARE, earliest)):
            _take_time(setters, cell.setter_duties, earliest, seconds)
            state.agenda[OPERATORS].last_operator = setters.last_operator
            record(state, PREPARE, end - seconds, seconds, load, tool, -1)
            return end
    return book(cell, state, PREPARE, earliest, load, tool)


@inner
def operator_leaves(cell: Cell, time: int) -> int:
    """The end of the attended span that `time` lies in or follows."""
    index = span_from(cell.attended, time)
    return cell.attended[index - 1 if index and cell.attended[index].start > time else index].end


@inner
def forget_scraps(cell: Cell, state: State, oldest_pallet: int) -> None:
    """Keeps the list short. A gap too short for other work serves only to unclamp a pallet that is finished by then."""
    agenda, seconds = state.agenda[OPERATORS], cell.rules.task_seconds
    useful = max(1, min(seconds[CLAMP] or NEVER, seconds[PREPARE] or seconds[CHANGE]))
    kept = 0
    for index in range(max(0, agenda.count - GAPS_KEPT), agenda.count):
        start, end = agenda.start[index], agenda.end[index]
        _move_gap(agenda, index, kept)
        kept += (end - start >= useful) | (end - max(start, oldest_pallet) >= seconds[UNCLAMP])
    agenda.count = kept
