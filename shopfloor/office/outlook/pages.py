from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, render
from django.utils import timezone

from planning.access.rights import Right
from planning.release.pages import current_draft
from planning.rulebook.saying import Refused, say
from planning.web.guard import CellRequest, back, cell_page
from planning.web.spreadsheets import csv_response
from shopfloor.bookings.actions import MOST_TASKS, TaskDone
from shopfloor.bookings.book import book
from shopfloor.bookings.routine.work import do_task
from shopfloor.engine.explaining.sheets import natural
from shopfloor.floor.floor import Floor
from shopfloor.models import PlanTask
from shopfloor.office.outlook.preview import as_planned, preview
from shopfloor.office.outlook.tool_needs import ToolNeed, attended_shifts, tool_needs
from shopfloor.runs.current import plan_in_force

SHIFTS_SHOWN = {"2": "Next 2 shifts", "4": "Next 4 shifts", "all": "Whole plan"}


@cell_page(get=Right.PLAN)
def release_preview(request: CellRequest) -> HttpResponse:
    """A fragment of the release screen, on its ticks; with none, on the plan in force."""
    draft = current_draft(request, as_shown=True)
    choice = draft.choice
    try:
        outcome = preview(draft.daily, choice) if draft.orders else as_planned(draft.daily)
    except Refused as refusal:
        if refusal.code == "busy":
            return render(request, "release/trying.html")
        return render(request, "components/notice.html", {"level": "warning", "text": refusal})
    offer = outcome and draft.offer(choice.with_due_days(outcome.new_due_days))
    return render(request, "outlook/preview.html", {"preview": outcome, "offer": offer, "ticked": bool(draft.orders)})


def needs_file(request: CellRequest, needs: list[ToolNeed]) -> HttpResponse:
    header = ["needed", "shift", "tool", "description", "copies", "work", "order", "operation"]
    header += ["machine"] if request.cell.machines.several else []
    rows = [
        [
            f"{timezone.localtime(need.needed_at):%Y-%m-%d %H:%M}",
            need.shift.name,
            need.tool.code,
            need.tool.description,
            need.tool.copies,
            need.work,
            need.task.load.order.number,
            need.task.load.operation.code,
            need.machine,
        ][: len(header)]
        for need in needs
    ]
    return csv_response(f"tool-needs-{request.cell.code}.csv", header, rows)


@cell_page(get=Right.VIEW)
def tool_room(request: CellRequest) -> HttpResponse:
    run, shown = plan_in_force(request.cell), request.GET.get("shifts", "")
    shown = shown if shown in SHIFTS_SHOWN else "4"
    needs = every_need = tool_needs(request.cell, run) if run else []
    if run and shown != "all":
        coming = [shift for shift in attended_shifts(run) if shift.end > timezone.now()]
        if later := coming[int(shown) :]:
            needs = [need for need in every_need if need.needed_at < later[0].start]
    if "csv" in request.GET:
        return needs_file(request, needs)
    floors = Floor(request.cell).at_each
    context = {
        "shown_run": run,
        "needs": needs,
        "later": len(every_need) - len(needs),
        "shown": shown,
        "spans": SHIFTS_SHOWN,
        "out_of_service": sorted({tool.code for own in floors for tool in own.out_of_service}, key=natural),
        "lacking_sisters": [(resident, own.where) for own in floors for resident in own.lacking_sisters],
        "ready": [f"{code}{own.where}" for own in floors for code in sorted(own.prepared, key=natural)],
        "has_machines": len(floors) > 1,
        "has_setters": any(need.task.tool_setter for need in every_need),
    }
    return render(request, "outlook/tool_room.html", context)


@cell_page(post=Right.OPERATE)
def tool_ready(request: CellRequest, pk: int | None = None) -> HttpResponse:
    """Books that preparation, or those that are ticked, from the tool room, which has no terminal."""
    preparations = PlanTask.objects.filter(run__cell=request.cell, kind=PlanTask.Kind.PREPARE_TOOL)
    ticked = [get_object_or_404(preparations, pk=pk).pk] if pk else request.POST.getlist("tasks")
    body = TaskDone(data={"tasks": ticked})
    if not body.is_valid():
        raise Refused(say("outlook.tick_the_tools", most=MOST_TASKS))
    tasks = body.validated_data["tasks"]
    if preparations.filter(pk__in=tasks).count() < len(set(tasks)):
        raise Refused(say("outlook.list_changed"))
    booking, _ = book(request.cell, request.who, do_task, tapped=True, tasks=tasks, strict=True, anyway=True)
    messages.success(request, f"{booking.text}.")
    return back(request)
