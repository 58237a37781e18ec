from collections.abc import Sequence
from typing import Any

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.utils import timezone

from planning.access.rights import Right
from planning.capacity.overtime import find_remedy
from planning.capacity.periods import MachineTime, Period, eight_weeks, five_days
from planning.masterdata.shifts import add_extra_shift
from planning.models import Order
from planning.release.daily_list import DailyList
from planning.rulebook.saying import day_name
from planning.setup.forms import ExtraShiftForm
from planning.web.bar_chart import BarChart, Group, Series, week_label
from planning.web.guard import CellRequest, cell_page, page_of
from planning.web.submitting import accepted, form_page, posted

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
    return Group(label, stacks, f"{period.short_hours:.1f} h short" if period.short_hours else "")


def capacity_chart(periods: Sequence[Period], weekly: bool = False) -> BarChart:
    """Hours needed beside hours available, as a chart."""
    return BarChart("Hours needed beside hours available", [group(period, weekly) for period in periods], "h")


@cell_page(get=Right.VIEW, post=Right.PLAN)
def days_page(request: CellRequest) -> HttpResponse:
    def add(values: dict[str, Any]) -> None:
        shift = add_extra_shift(request.cell, request.who, **values)
        messages.success(request, f"Added the extra shift {shift}. The plan will use it.")

    form = ExtraShiftForm(posted(request))
    if accepted(form, add):
        return redirect("capacity", request.cell.code)
    daily = DailyList(request.cell, timezone.now())
    machine = MachineTime.of(daily)
    periods = five_days(daily, machine)
    remedy = find_remedy(machine, daily.now, periods)
    context = {
        "form": form,
        "night": machine.coming_night(daily.now),
        "is_unlike": bool(machine.paces),
        "periods": periods,
        "chart": capacity_chart(periods),
        "worst": max(periods, key=lambda period: period.short_hours),
        "remedy": remedy,
        "still_short": [(one.day, hours) for one, hours in zip(periods, remedy.short_hours, strict=True) if hours],
        "extra_shifts": request.cell.extra_shifts.filter(end__gt=daily.now),
    }
    return form_page(request, "capacity/days.html", context)


@cell_page(get=Right.VIEW)
def weeks_page(request: CellRequest) -> HttpResponse:
    daily = DailyList(request.cell, timezone.now())
    machine = MachineTime.of(daily)
    periods = eight_weeks(daily, machine)
    worst = max(periods, key=lambda period: period.short_hours)
    week = next((period for period in periods if period.day.isoformat() == request.GET.get("week")), worst)
    largest_first = sorted(week.rows, key=lambda row: (row.released, -row.hours))
    context: dict[str, Any] = {
        "weekly": True,
        "night": machine.coming_night(daily.now),
        "is_unlike": bool(machine.paces),
        "periods": periods,
        "chart": capacity_chart(periods, weekly=True),
        "worst": worst,
        "week": week,
        "page": page_of(request, largest_first),
        "taken_out": request.cell.orders.filter(status__in=Order.MADE_ELSEWHERE).order_by("-due")[:MOST_TAKEN_OUT],
    }
    return render(request, "capacity/weeks.html", context)
