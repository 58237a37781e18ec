"""What each screen of the terminal shows."""

from collections import defaultdict
from collections.abc import Mapping
from datetime import timedelta

from django.db.models import Count, Q
from django.utils import timezone

from planning.calendar import WorkCalendar
from planning.masterdata.instructions.sheets import sheet_for
from planning.models import Cell, Load, Order
from planning.rulebook.transitions.things import Face
from planning.web.guard import CellRequest
from shopfloor.bookings.choices import suggestion
from shopfloor.engine.files import plan_from_json
from shopfloor.floor.agenda import open_steps, run_in_force, sequence
from shopfloor.floor.floor import Floor
from shopfloor.floor.night import nights
from shopfloor.floor.night.unanswered import Morning, unconfirmed_now
from shopfloor.floor.obstacles import to_start
from shopfloor.link.magazine import disagreements
from shopfloor.models import MachineRun, PlanRun, PlanTask
from shopfloor.terminal.board import Context, asked_machine, person_at, screen, version_of_claims
from shopfloor.terminal.cards.now import Now
from shopfloor.terminal.cards.turns import Hand
from shopfloor.terminal.state.checklist import night_checklist
from shopfloor.terminal.state.differences import news_since
from shopfloor.terminal.state.rack import rack, seats

NEWS_FOR = timedelta(minutes=30)
MOST_ROWS = 60


def plan_remarks(cell: Cell) -> Context:
    names, runs = ("unplanned", "notes", "notes_said", "short_night"), cell.plan_runs.filter(status=PlanRun.Status.DONE)
    found = runs.values_list(*(f"plan_file__{name}" for name in names)).first() or ()
    plan = plan_from_json(
        {"loads": [], "tasks": []} | {name: one for name, one in zip(names, found, strict=False) if one}
    )
    return {"unplanned": plan.unplanned, "plan_notes": plan.notes, "short_night": plan.short_night}


def tool_changes(cell: Cell) -> dict[int, list[PlanTask]]:
    """By the load that they serve."""
    changes = defaultdict(list)
    for step in open_steps(cell).filter(kind=PlanTask.Kind.CHANGE_TOOL):
        changes[step.load_id].append(step)
    return changes


def open_questions(floor: Floor, morning: Morning | None) -> list[MachineRun]:
    """Oldest first, since the answer to one often settles those after it. The morning's list asks for its own."""
    if not floor.rows.links:
        return []
    asked = floor.cell.machine_runs.filter(settled=False).exclude(doubt="")
    asked = asked.exclude(load__in=[entry.load for entry in morning.loads]) if morning else asked
    return list(asked.select_related("load__order", "load__operation"))


@screen("now")
def now_screen(request: CellRequest) -> Context:
    cell, now = request.cell, Now(request.cell, timezone.now(), person_at(request), hand=Hand.of(request.GET))
    context: Context = {
        "now": now,
        "questions": open_questions(now.floor, now.morning),
        "notes": cell.hand_over_notes.filter(read_at=None).reverse(),
        "news": next(iter(news_since(cell, now.time - NEWS_FOR)), None),
    }
    if now.card and now.card.load:
        context["sheet"] = sheet_for(now.card.load)
    if not now.task:
        context |= plan_remarks(cell) | {"has_plan": run_in_force(cell)}
    return context | ({"claims_seen": version_of_claims(cell)} if now.has_crew else {})


@screen("sequence")
def sequence_screen(request: CellRequest) -> Context:
    cell, now = request.cell, timezone.now()
    starts, changes = sequence(cell, asked_machine(request).number), tool_changes(cell)
    shown = starts[:MOST_ROWS]
    unattended = nights(WorkCalendar.of(cell), now, shown[-1].start + shown[-1].load_length) if shown else []
    rows = [
        {
            "step": step,
            "changes": changes[step.load_id],
            "night": any(night.start - step.load_length < step.start < night.end for night in unattended),
        }
        for step in shown
    ]
    return {"rows": rows, "total": len(starts), "time": now, **plan_remarks(cell)}


@screen("step_by_step")
def step_by_step_screen(request: CellRequest) -> Context:
    starts = sequence(request.cell, asked_machine(request).number)
    step = suggestion(starts)
    return {
        "step": step,
        "decided": starts[: starts.index(step)] if step else starts,
        "changes": tool_changes(request.cell)[step.load_id] if step else [],
        "planning": request.cell.plan_runs.filter(status__in=[PlanRun.Status.QUEUED, PlanRun.Status.RUNNING]).exists(),
    }


@screen("night")
def night_screen(request: CellRequest) -> Context:
    now = timezone.now()
    chosen = request.cell.loads.filter(state__in=Load.TO_START, night_until__gt=now)
    checklists = {one: night_checklist(request.cell, now, one.number) for one in request.cell.machines}
    return {
        "checklist": checklists[asked_machine(request)],
        "checklists": checklists.values(),
        "chosen": chosen.select_related("order", "operation"),
        **plan_remarks(request.cell),
    }


@screen("pallets")
def pallets_screen(request: CellRequest) -> Context:
    floor = Floor(request.cell)
    planned = {step.load_id: step.machine for step in sequence(request.cell)} if floor.machines.several else {}
    morning = unconfirmed_now(floor)
    cards = [pallet_card(floor, pallet, planned) for pallet in floor.faces.values()]
    return {"floor": floor, "cards": cards, "unconfirmed": [entry.load for entry in morning.loads] if morning else []}


def pallet_card(floor: Floor, pallet: Face, planned: Mapping[int, int]) -> Context:
    """A clamped load can start on any free machine that has its tools. That of the plan is offered in any case."""
    if (load := pallet.load) is None:
        return {"pallet": pallet}
    number = load.machine if load.started_at else planned.get(load.pk)
    free = [own for own in floor.at_each if not own.running] if load.state == Load.State.CLAMPED else []
    able = [own for own in free if not own.label or own.machine.number == number or not to_start(own, load)]
    return {"pallet": pallet, "machine": floor.machines.label(number), "free": able}


@screen("magazine")
def magazine_screen(request: CellRequest) -> Context:
    floor = Floor(request.cell, asked_machine(request).number)
    shown: Context = {"rack": rack(floor)} if floor.layout.named else {"seats": seats(floor)}
    shown["has_lives"] = any(resident.tool.life for resident in floor.residents.values())
    if floor.link and floor.link.follows_tools:
        shown["disagreements"] = list(disagreements(floor, floor.link.tools))
    return {"floor": floor, "out_of_service": floor.out_of_service, **shown}


@screen("orders")
def orders_screen(request: CellRequest) -> Context:
    released = request.cell.orders.filter(status=Order.Status.RELEASED).select_related("item")
    counted = released.annotate(
        loads_done=Count("loads", filter=Q(loads__state=Load.State.DONE)),
        loads_in_all=Count("loads", filter=~Q(loads__state=Load.State.CANCELLED)),
    )
    return {"orders": counted.order_by("cell_due", "number")}


@screen("log")
def log_screen(request: CellRequest) -> Context:
    bookings = request.cell.bookings.filter(within=None).defer("changes")
    return {"bookings": bookings[:MOST_ROWS], "notes": request.cell.hand_over_notes.all()[:10]}
