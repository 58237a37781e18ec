from collections.abc import Callable, Mapping, Sequence
from datetime import timedelta
from itertools import cycle, groupby

from django.http import HttpResponse
from django.shortcuts import render
from django.utils import timezone

from planning.access.rights import Right
from planning.rulebook.saying import day_name
from planning.web.bar_chart import BarChart, Group, Series, week_label
from planning.web.guard import CellRequest, cell_page
from planning.web.spreadsheets import csv_response
from shopfloor.link.learning import better_minutes
from shopfloor.office.results.measures import PeriodForm, Tally, Totals, added, by_machine, deviations
from shopfloor.office.results.stops import reported_time

MOST_DAILY_BARS = 31
SHIFT_STYLES = ("light", "medium", "dark", "amber", "hatched", "outlined")
PRESETS = {"Two weeks": 14, "Month": 30, "Quarter": 91, "Year": 364}
MOST_REASONS = 12
FIGURES = (
    "spindle_hours",
    "night_hours",
    "planned_hours",
    "insertions",
    "orders_on_time",
    "orders_late",
    "mean_throughput_days",
)
STOPS = ["machine", "cause", "alarm", "hours", "count"]
OF_A_MACHINE = FIGURES[:4]
# Last in a file, so that the other columns keep their places.
LAST_COLUMNS = ("late_for_erp", "days_late", "orders_short", "orders_given_up")


def by_day_or_week(days: list[Totals]) -> list[tuple[str, Totals]]:
    if len(days) <= MOST_DAILY_BARS:
        return [(day_name(one.day), one) for one in days]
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


def days_file(name: str, days: list[Totals], machines: dict[str, list[Totals]]) -> HttpResponse:
    shifts = list(added(days).hours_by_shift)
    rows = (
        [
            one.day,
            *(round(getattr(one, figure), 2) for figure in FIGURES),
            *(round(one.hours_by_shift[shift], 2) for shift in shifts),
            *(round(getattr(own[at], figure), 2) for own in machines.values() for figure in OF_A_MACHINE),
            *(getattr(one, figure) for figure in LAST_COLUMNS),
        ]
        for at, one in enumerate(days)
    )
    each = (f"{figure} of {machine}" for machine in machines for figure in OF_A_MACHINE)
    return csv_response(name, ["day", *FIGURES, *(f"hours in {shift}" for shift in shifts), *each, *LAST_COLUMNS], rows)


@cell_page(get=Right.VIEW)
def results(request: CellRequest) -> HttpResponse:
    form, today = PeriodForm(request.GET), timezone.localdate()
    context = {"form": form, "presets": {name: today - timedelta(days - 1) for name, days in PRESETS.items()}}
    if not form.is_valid():
        return render(request, "results/results.html", context, status=422)
    first, last = form.cleaned_data["first"], form.cleaned_data["last"]
    days, reasons = Tally(request.cell, first, last, timezone.now()).days, deviations(request.cell, first, last)
    machines = by_machine(request.cell, first, last, timezone.now())
    if request.GET.get("export") == "days":
        return days_file(f"{request.cell}-results-{first}-{last}.csv", days, machines)
    if request.GET.get("export") == "reasons":
        table = (list(reason.values()) for reason in reasons)
        return csv_response(f"{request.cell}-reasons-{first}-{last}.csv", ["what", "reason", "count"], table)
    reported = reported_time(request.cell, first, last, timezone.now())
    if request.GET.get("export") == "stops":
        codes = {machine.number: machine.code for machine in request.cell.machines}
        stops = ([codes.get(one.machine), one.cause, one.alarm, round(one.hours, 2), one.count] for one in reported)
        return csv_response(f"{request.cell}-stops-{first}-{last}.csv", STOPS, stops)
    total, rows = added(days), by_day_or_week(days)
    shown = {"total": total, "rows": rows, "machines": {code: added(own) for code, own in machines.items()}}
    shown |= {"reported": reported, "better_minutes": better_minutes(request.cell, timezone.now())[:MOST_REASONS]}
    shown["charts"] = [*([machine_chart(machines)] if machines else []), *charts(rows, list(total.hours_by_shift))]
    return render(
        request, "results/results.html", context | form.cleaned_data | shown | {"reasons": reasons[:MOST_REASONS]}
    )
