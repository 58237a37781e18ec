from collections.abc import Callable, Mapping, Sequence
from itertools import cycle, groupby

from planning.web.bar_chart import BarChart, Group, Series, day_label, week_label
from shopfloor.office.results.measures import Totals, added

MOST_DAILY_BARS = 31
SHIFT_STYLES = ("light", "medium", "dark", "amber", "hatched", "outlined")


def by_day_or_week(days: list[Totals]) -> list[tuple[str, Totals]]:
    if len(days) <= MOST_DAILY_BARS:
        return [(day_label(one.day), one) for one in days]
    return [(week, added(own)) for week, own in groupby(days, lambda one: week_label(one.day))]


def machine_chart(machines: Mapping[str, list[Totals]]) -> BarChart:
    series = [Series(style, code) for style, code in zip(cycle(SHIFT_STYLES), machines, strict=False)]
    groups = [
        Group(own[0][0], [{machine: one.spindle_hours for machine, (_, one) in zip(series, own, strict=True)}])
        for own in zip(*map(by_day_or_week, machines.values()), strict=True)
    ]
    return BarChart("Spindle hours by machine", groups, "h")


def charts(rows: Sequence[tuple[str, Totals]], shift_names: Sequence[str]) -> list[BarChart]:
    def chart(title: str, unit: str, *stacks: Callable[[Totals], Mapping[Series, float]]) -> BarChart:
        return BarChart(title, [Group(label, [stack(one) for stack in stacks]) for label, one in rows], unit)

    shifts = [Series(style, name) for style, name in zip(cycle(SHIFT_STYLES), shift_names, strict=False)]
    on_time, late = Series("medium", "On time"), Series("hatched", "Late")
    return [
        chart("Spindle hours by shift", "h", lambda one: {shift: one.hours_by_shift[shift.name] for shift in shifts}),
        chart(
            "Plan against actual",
            "h",
            lambda one: {Series("outlined", "Planned when each shift began"): one.planned_hours},
            lambda one: {Series("dark", "Cut"): one.spindle_hours},
        ),
        chart("Orders finished", "", lambda one: {on_time: one.orders_on_time, late: one.orders_late}),
        chart("The same by the ERP's date", "", lambda one: {on_time: one.on_time_for_erp, late: one.late_for_erp}),
        chart("Tools inserted", "", lambda one: {Series("amber", "Tools"): one.insertions}),
        chart("Days from release to finish", "d", lambda one: {Series("medium", "Mean"): one.mean_throughput_days}),
    ]
