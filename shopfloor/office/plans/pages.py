"""The plan in force as an overview, a tool/operation matrix and a task timeline."""

from bisect import bisect_right
from collections import defaultdict
from datetime import timedelta
from functools import partial
from math import ceil
from typing import Any

from django.core.paginator import Paginator
from django.http import HttpResponse
from django.shortcuts import render
from django.utils import timezone

from planning.access.rights import Right
from planning.forecast.expected import OrderDates
from planning.models import Method
from planning.rulebook.model.plan import TaskKind
from planning.rulebook.model.timetable import Timetable
from planning.rulebook.saying import Refused, say
from planning.web.guard import CellRequest, back, cell_page
from shopfloor.engine.explaining.sheets import ShiftSheet, shift_sheets
from shopfloor.models import PlanRun
from shopfloor.office.plans import overview
from shopfloor.office.plans.gantt import Gantt
from shopfloor.office.plans.labels import shift_names
from shopfloor.office.plans.matrix import changes_in, folded, matrix, printed_blocks
from shopfloor.office.plans.timeline import one_list, timeline
from shopfloor.office.plans.trips import ShownPlan
from shopfloor.runs.current import plan_in_force
from shopfloor.runs.queue import ask_for_plan, stop_search

CHART_SPAN = timedelta(hours=24)


def show(request: CellRequest, template: str, run: PlanRun | None, **context: Any) -> HttpResponse:
    return render(request, f"plans/{template}.html", {"shown_run": run, "methods": Method.choices, **context})


def sheets_by_machine(run: PlanRun | None) -> dict[str, list[ShiftSheet]]:
    sheets = defaultdict(list)
    for sheet in shift_sheets(run.problem, run.plan) if run else ():
        sheets[sheet.machine].append(sheet)
    return dict(sheets)


def tabs(run: PlanRun, sheets: list[ShiftSheet]) -> list[tuple[ShiftSheet, str]]:
    """Named among all the plan's shifts, as on the chart."""
    return list(zip(sheets, shift_names(Timetable(run.problem).whole_shifts), strict=False))


def chosen_sheet(request: CellRequest, sheets: list[ShiftSheet]) -> ShiftSheet:
    """The shift asked for, else the present one. It is named by its end, which a replan leaves as it is."""
    asked = (sheet for sheet in sheets if str(int(sheet.shift.end.timestamp())) == request.GET.get("shift"))
    to_come = (sheet for sheet in sheets if sheet.shift.end > timezone.now())
    return next(asked, None) or next(to_come, sheets[-1])


@cell_page(get=Right.VIEW)
def plan_overview(request: CellRequest) -> HttpResponse:
    run = plan_in_force(request.cell)
    if run is None or not run.plan.loads:
        return show(request, "no_plan", run)
    problem, plan, shown = run.problem, run.plan, ShownPlan.of(run)
    # The chart opens where the work does, not on an empty weekend.
    begin = min(step.start for steps in (plan.loads, plan.tasks) for step in steps[:1]).replace(minute=0, second=0)
    finish = max(load.end for load in plan.loads)
    days = [begin + day * CHART_SPAN for day in range(max(1, ceil((finish - begin) / CHART_SPAN)))]
    day = Paginator(days, 1).get_page(request.GET.get("day") or max(1, bisect_right(days, timezone.now())))
    dates = OrderDates(request.cell)
    orders = overview.order_lines(shown, request.cell, dates)
    return show(
        request,
        "overview",
        run,
        plan=plan,
        trips=len(shown.trips) if problem.has_faces else None,
        finish=finish,
        days=days,
        day=day.number,
        gantt=Gantt(shown, day[0], day[0] + CHART_SPAN, timezone.now()),
        orders=orders,
        dates=dates,
        late_for_erp=sum(line.late_for_erp for line in orders),
        machines=overview.machine_lines(shown),
        waits=overview.waits(problem, plan),
        compared=overview.method_lines(plan),
    )


@cell_page(get=Right.VIEW)
def plan_matrix(request: CellRequest) -> HttpResponse:
    run = plan_in_force(request.cell)
    if run is None or not (machines := sheets_by_machine(run)):
        return show(request, "no_plan", run)
    sheets = machines.get(request.GET.get("machine", "")) or next(iter(machines.values()))
    sheet, unfolded = chosen_sheet(request, sheets), "all" in request.GET
    shown = ShownPlan.of(run)
    tools = list(sheet.tools)
    columns = tools if unfolded else folded(tools)
    return show(
        request,
        "matrix",
        run,
        machines=list(machines),
        tabs=tabs(run, sheets),
        sheet=sheet,
        matrix=matrix(shown, sheet, columns),
        blocks=printed_blocks(shown, sheet, columns),
        changes=changes_in(shown, sheet),
        unfolded=unfolded,
        folded=len(tools) - len(columns),
        cut_as="trip" if run.problem.has_faces else "load",
    )


@cell_page(get=Right.VIEW)
def plan_timeline(request: CellRequest) -> HttpResponse:
    run = plan_in_force(request.cell)
    if run is None or not (machines := sheets_by_machine(run)):
        return show(request, "no_plan", run)
    own = machines.get(request.GET.get("machine", ""))
    sheets = own or next(iter(machines.values()))
    sheet = chosen_sheet(request, sheets)
    booked = run.tasks.filter(kind__in=list(TaskKind), done_at__isnull=False).values_list("index", "kind")
    done = {run.plan.tasks[index] for index, kind in booked if run.plan.tasks[index].kind == kind}
    page = partial(show, request, "timeline", run, machines=list(machines), tabs=tabs(run, sheets), sheet=sheet)
    if own or len(machines) == 1:
        return page(stretches=timeline(ShownPlan.of(run), sheet, done))
    together = [each[sheets.index(sheet)] for each in machines.values()]
    return page(together=True, entries=one_list(ShownPlan.of(run), together, done))


@cell_page(post=Right.OPERATE)
def replan(request: CellRequest) -> HttpResponse:
    method = request.POST.get("method", "")
    if method and method not in Method.values:
        raise Refused(say("plans.no_such_method", method=method))
    ask_for_plan(request.cell, request.who, method)
    return back(request)


@cell_page(post=Right.OPERATE)
def stop(request: CellRequest) -> HttpResponse:
    stop_search(request.cell)
    return HttpResponse(status=204)
