"""The consequence of a choice, figure by figure."""

from collections.abc import Callable
from typing import NamedTuple

from planning.templatetags.shop import duration
from shopfloor.bookings.consequence import Consequence


class Effect(NamedTuple):
    name: str
    before: str
    after: str
    change: str
    worse: bool


def effects(found: Consequence) -> list[Effect]:
    before, after = found.before, found.after
    night = effect("Cutting in the night", before.first_night_minutes, after.first_night_minutes, duration)
    return [
        effect("Tools to insert", before.tool_changes, after.tool_changes, str),
        effect("Machine idle in the next 24 h", before.first_day_idle_minutes, after.first_day_idle_minutes, duration),
        night._replace(worse=not night.worse),
        effect("Late orders", before.late_orders, after.late_orders, str),
        effect("Lateness in all", before.late_minutes, after.late_minutes, duration),
    ]


def effect(name: str, before: float, after: float, written: Callable[[float], str]) -> Effect:
    change = round(after - before)
    signed = f"{'+' if change > 0 else '−'}{written(abs(change))}" if change else ""
    return Effect(name, written(before), written(after), signed, worse=change > 0)
