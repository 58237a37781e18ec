"""The ERP's outlook replaces the one before it."""

from collections.abc import Iterator, Sequence
from datetime import date

from planning.changes.writes import Writes
from planning.imports.effects import Effects, Verb, assign
from planning.models import Cell, OutlookWeek
from planning.reader.reading import Reading
from planning.rulebook.saying import say

HEADER = ("week", "hours")
EXAMPLE = [("2027-W02", 96.5), ("2027-W03", 120)]


def apply(cell: Cell, reading: Reading, partial: bool, writes: Writes) -> Effects:
    stored = {week.monday: week for week in cell.outlook_weeks.all()}
    effects, weeks = Effects(), []
    for row in reading.rows:
        week = stored.pop(row.week, None) or OutlookWeek(cell=cell, monday=row.week, hours=row.hours)
        if week.pk:
            effects.add_differences(_name(row.week), assign(week, {"hours": row.hours}))
        else:
            effects.add(Verb.ADDED, _name(row.week), say("imports.hours", hours=row.hours))
        weeks.append(week)
    writes.save(weeks, ["hours"])
    if not partial:
        for week in stored.values():
            effects.add(Verb.REMOVED, _name(week.monday), say("imports.week_gone"))
        writes.delete(list(stored.values()))
        if stored and not weeks:
            effects.question = say("imports.clears_outlook")
    return effects


def _name(monday: date) -> str:
    return f"{monday:%G-W%V}"


def export(cell: Cell) -> Iterator[Sequence[object]]:
    return ((_name(week.monday), week.hours) for week in cell.outlook_weeks.all())
