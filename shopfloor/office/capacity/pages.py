from collections.abc import Sequence
from datetime import date
from typing import Any

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.utils import timezone

from planning.access.rights import Right
from planning.capacity.by_order import OrderChart, in_turn
from planning.capacity.periods import MachineTime, Period, eight_weeks, five_days
from planning.capacity.shortages import Shortages
from planning.masterdata.shifts import add_extra_shift
from planning.models import Order
from planning.release.daily_list import DailyList
from planning.rulebook.saying import Refused, day_name
from planning.setup.forms import ExtraShiftForm
from planning.web.bar_chart import BarChart, Group, Series, week_label
from planning.web.guard import CellRequest, cell_page, page_of
from planning.web.submitting import accepted, form_page, posted
from shopfloor.office.capacity.closing import close_the_gap

RELEASED, READY, NOT_READY = Series("dark", "In the cell"), Series("medium", "Ready"), Series("hatched", "Not ready")
AVAILABLE, ERP = Series("outlined", "Available"), Series("dashed", "MAPICS's figure")
MOST_TAKEN_OUT = 20


def group(period: Period, weekly: bool) -> Group:
    stacks = [
        {RELEASED: period.released_hours, READY: period.ready_hours, NOT_READY: period.not_ready_hours},
        {AVAILABLE: period.available_hours},
    ]
    if period.erp_hours is not None:
        stacks.append({ERP: period.erp_hours})
    label = week_label(period.day) if weekly else day_name(period.day)
    word = "overdue" if period.short_hours == period.shortage.overdue_hours and not weekly else "short"
    return Group(label, stacks, f"{max(1, round(period.short_hours))} h {word}" if period.short_hours else "")


def capacity_chart(periods: Sequence[Period], weekly: bool = False) -> BarChart:
    """Hours needed beside hours available, as a chart."""
    return BarChart("Hours needed beside hours available", [group(period, weekly) for period in periods], "h")


def verdict(shortages: Shortages, last_day: date = date.max) -> dict[str, Any]:
    """For `capacity/verdict.html`, on the orders that are due by that day."""
    daily = shortages.daily
    return {
        "dates": daily.expected,
        "late": {row.number for row in shortages.late},
        "has_forecast": daily.expected.kept is not None,
        "overdue": [row for row in shortages.late if row.due < shortages.day_x],
        "missing": shortages.missing(last_day),
        "missing_later": [row for row in shortages.late if row.due > last_day],
        "undated": [key for key, row in daily.by_number.items() if row.due <= last_day and shortages.is_undated(key)],
        "bottleneck": shortages.forecast.bottleneck,
    }


def hours_context(daily: DailyList, weekly: bool) -> dict[str, Any]:
    machine, shortages = MachineTime.of(daily), Shortages(daily)
    periods = (eight_weeks if weekly else five_days)(shortages, machine)
    # Overdue work alone is no gap that could be closed.
    gaps = [period for period in periods if any(one.hours > one.overdue_hours for one in period.shortages)]
    return verdict(shortages, periods[-1].last_day) | {
        "weekly": weekly,
        "night": machine.coming_night(daily.now),
        "is_unlike": bool(machine.paces),
        "periods": periods,
        "chart": capacity_chart(periods, weekly),
        "worst": max(gaps or periods, key=lambda period: period.short_hours),
    }


@cell_page(get=Right.VIEW, post=Right.PLAN)
def days_page(request: CellRequest) -> HttpResponse:
    def add(values: dict[str, Any]) -> None:
        shift = add_extra_shift(request.cell, request.who, **values)
        messages.success(request, f"Added the extra shift {shift}. The plan will use it.")

    form = ExtraShiftForm(posted(request))
    if accepted(form, add):
        return redirect("capacity", request.cell.code)
    daily = DailyList(request.cell, timezone.now())
    context = {"form": form, "extra_shifts": request.cell.extra_shifts.filter(end__gt=daily.now)}
    return form_page(request, "capacity/days.html", context | hours_context(daily, weekly=False))


@cell_page(get=Right.VIEW)
def remedy_fragment(request: CellRequest) -> HttpResponse:
    daily = DailyList(request.cell, timezone.now())
    shortages = Shortages(daily)
    try:
        closing = close_the_gap(shortages, five_days(shortages, MachineTime.of(daily))[-1])
    except Refused as refusal:
        if refusal.code == "busy":
            return render(request, "capacity/trying.html", {"is_busy": True})
        raise
    return render(request, "capacity/remedy.html", {"closing": closing})


@cell_page(get=Right.VIEW)
def weeks_page(request: CellRequest) -> HttpResponse:
    context = hours_context(DailyList(request.cell, timezone.now()), weekly=True)
    asked = (period for period in context["periods"] if period.day.isoformat() == request.GET.get("week"))
    week = next(asked, context["worst"])
    largest_first = sorted(week.rows, key=lambda row: (row.released, -row.hours))
    context |= {
        "week": week,
        "page": page_of(request, largest_first),
        "taken_out": request.cell.orders.filter(status__in=Order.MADE_ELSEWHERE).order_by("-due")[:MOST_TAKEN_OUT],
    }
    return render(request, "capacity/weeks.html", context)


@cell_page(get=Right.VIEW)
def orders_page(request: CellRequest) -> HttpResponse:
    shortages = Shortages(DailyList(request.cell, timezone.now()))
    every = in_turn(shortages)
    choices = {
        "all": ("All", every),
        "late": ("Late", [number for number in every if shortages.daily.expected[number].is_late]),
        "undated": ("No date", [number for number in every if shortages.is_undated(number)]),
    }
    show = request.GET.get("show", "") if request.GET.get("show") in choices else "all"
    page = page_of(request, choices[show][1])
    context = {"choices": choices, "show": show, "page": page, "chart": OrderChart(shortages, list(page))}
    return render(request, "capacity/orders.html", context | verdict(shortages))
