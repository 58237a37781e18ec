"""When the machine will stand still if nobody does anything."""

from collections import Counter
from collections.abc import Iterable
from datetime import datetime
from typing import NamedTuple

from planning.calendar import WorkCalendar
from planning.models import Load
from planning.rulebook.saying import say
from planning.rulebook.transitions.obstacles import to_cut
from shopfloor.floor.floor import Floor, life_left


class Standstill(NamedTuple):
    at: datetime
    why: str


def standstill(floor: Floor, calendar: WorkCalendar, loads: Iterable[Load], now: datetime) -> Standstill:
    """The pallet pool runs on through the planned `loads` for as long as each is ready."""
    free_at = floor.running.running_until if floor.running else floor.breakdown.end if floor.breakdown else now
    wear: Counter[str] = Counter()
    for load in loads:
        wear.update(floor.wear(load))
        if why := unready(floor, load, wear) or not_allowed(calendar, load, free_at):
            return Standstill(max(now, free_at), why)
        free_at += load.length
    return Standstill(max(now, free_at), say("terminal.nothing_planned"))


def unready(floor: Floor, load: Load, wear: Counter[str]) -> str:
    if lacking := to_cut(floor, load):
        return lacking
    worn = (code for code in floor.wear(load) if wear[code] > life_left(floor.residents[code]))
    return next((say("terminal.will_be_worn", tool=code) for code in worn), "")


def not_allowed(calendar: WorkCalendar, load: Load, start: datetime) -> str:
    if load.not_before and load.not_before > start:
        return say("terminal.refused_for_now", load=load.name)
    end, watched = start + load.length, load.first_run or not load.operation.unattended
    shifts = [shift for shift in calendar.pieces(start, end) if shift.operators or not watched]
    if sum(shift.hours_within(start, end) for shift in shifts) * 60 >= load.length.total_seconds() / 60 - 0.01:
        return ""
    return say("terminal.not_unattended" if watched else "terminal.does_not_fit", load=load.name)
