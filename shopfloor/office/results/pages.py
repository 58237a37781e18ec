from collections.abc import Callable, Mapping, Sequence
from datetime import date, timedelta
from itertools import cycle, dropwhile

from django import forms
from django.http import HttpResponse
from django.shortcuts import render
from django.utils import timezone

from planning.access.rights import Right
from planning.calendar import DAY
from planning.rulebook.saying import day_name
from planning.web.bar_chart import BarChart, Group, Series, week_label
from planning.web.guard import CellRequest, cell_page
from planning.web.spreadsheets import csv_response
from shopfloor.link.learning import better_minutes
from shopfloor.office.results.exports import EXPORTS
from shopfloor.office.results.measures import Tally, deviations
from shopfloor.office.results.period import PeriodForm
from shopfloor.office.results.stops import reported_time
from shopfloor.office.results.totals import Totals, added, added_by

MOST_DAILY_BARS = 31
MOST_WEEKS = timedelta(weeks=15)  # A longer period goes by month, unless weeks are asked for.
SHIFT_STYLES = ("light", "medium", "dark", "amber", "hatched", "outlined")
PRESETS = {"Two weeks": 14, "Month": 30, "Quarter": 91, "Year": 364}
MOST_REASONS = 12
MOST_LISTED = 6
LABELS: dict[str, Callable[[date], str]] = {"day": day_name, "week": week_label, "month": lambda day: f"{day:%b %Y}"}


class PageForm(PeriodForm):
    by = forms.ChoiceField(
        choices=[("week", "week"), ("month", "month")],
        required=False,
        error_messages={"invalid_choice": "Results go by week or by month."},
    )


def presets(today: date) -> dict[str, tuple[date, date]]:
    monday = today - today.weekday() * DAY
    up_to_today = {name: (today - (days - 1) * DAY, today) for name, days in PRESETS.items()}
    return {"Last week": (monday - 7 * DAY, monday - DAY), **up_to_today}


def labelled(span: str, days: list[Totals]) -> list[tuple[str, Totals]]:
    return [(LABELS[span](one.day), one) for one in added_by(span, days)]


def is_blank(totals: Totals) -> bool:
    """As before the cell began."""
    return not (totals.available_hours or totals.by_item or totals.articles_failed or totals.dates_overdue)


def charts(rows: Sequence[tuple[str, Totals]], total: Totals) -> list[BarChart]:
    def chart(title: str, unit: str, *stacks: Callable[[Totals], Mapping[Series, float]]) -> BarChart:
        return BarChart(title, [Group(label, [stack(one) for stack in stacks]) for label, one in rows], unit)

    def of_machines(one: Totals) -> dict[Series, float]:
        return {machine: one.by_machine[machine.name].spindle_hours for machine in machines}

    shifts, machines = (list(map(Series, cycle(SHIFT_STYLES), own)) for own in (total.hours_by_shift, total.by_machine))
    on_time, late = Series("medium", "On time"), Series("hatched", "Late")
    return [
        *([chart("Spindle hours by machine", "h", of_machines)] if machines else []),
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


@cell_page(get=Right.VIEW)
def results(request: CellRequest) -> HttpResponse:
    cell, form, now = request.cell, PageForm(request.GET), timezone.now()
    context: dict[str, object] = {"form": form, "presets": presets(timezone.localdate())}
    if not form.is_valid():
        return render(request, "results/results.html", context, status=422)
    first, last = form.cleaned_data["first"], form.cleaned_data["last"]
    by = form.cleaned_data["by"] or ("week" if last - first < MOST_WEEKS else "month")
    tally = Tally(cell, first, last, now)
    if (export := request.GET.get("export", "")) in EXPORTS:
        name = "results" if export == "days" else export
        return csv_response(f"{cell}-{name}-{first}-{last}.csv", *EXPORTS[export](tally, by))
    total, spans = added(tally.days), labelled(by, tally.days)
    rows = labelled("day", tally.days) if len(tally.days) <= MOST_DAILY_BARS else spans
    context |= {
        "first": first,
        "last": last,
        "by": by,
        "total": total,
        "machines": dict(total.by_machine),
        "spans": list(dropwhile(lambda span: is_blank(span[1]), spans)),
        "rows": rows,
        "most_listed": MOST_LISTED,
        "items": total.ranked_items[:MOST_LISTED],
        "failed_articles": tally.failed_articles[::-1][:MOST_LISTED],
        "overdue": [one for one in tally.given_dates if not one.finished],
        "charts": charts(rows, total),
        "reasons": deviations(cell, first, last)[:MOST_REASONS],
        "reported": reported_time(cell, first, last, now),
        "better_minutes": better_minutes(cell, now)[:MOST_REASONS],
    }
    return render(request, "results/results.html", context)
