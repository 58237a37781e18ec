"""What each screen of the terminal shows."""

from collections import defaultdict
from datetime import datetime, timedelta
from itertools import accumulate

from django.db.models import Count, Q
from django.utils import timezone

from planning.calendar import WorkCalendar
from planning.masterdata.instructions.sheets import sheet_for
from planning.models import Cell, Load, Order
from planning.web.guard import CellRequest
from shopfloor.bookings.choices import suggestion
from shopfloor.engine.files import plan_from_json
from shopfloor.floor.agenda import open_steps, run_in_force, sequence
from shopfloor.floor.ahead import TripAhead, trips_ahead
from shopfloor.floor.floor import Floor
from shopfloor.floor.night import nights
from shopfloor.floor.night.pallet_list import handed_over_list
from shopfloor.floor.night.unanswered import Morning
from shopfloor.link.magazine import disagreements
from shopfloor.models import MachineRun, PlanRun, PlanTask
from shopfloor.runs.night_limits import account_for
from shopfloor.terminal.board import Context, asked_machine, person_at, screen, version_of_claims
from shopfloor.terminal.cards.now import Now
from shopfloor.terminal.cards.turns import Hand
from shopfloor.terminal.dialogs import DECISIONS_OF_A_FACE
from shopfloor.terminal.state.articles import failures, waiting
from shopfloor.terminal.state.checklist import night_checklist
from shopfloor.terminal.state.differences import news_since
from shopfloor.terminal.state.pallets import PalletView
from shopfloor.terminal.state.rack import rack, seats

NEWS_FOR = timedelta(minutes=30)
MOST_ROWS = 60


def plan_remarks(cell: Cell) -> Context:
    names, runs = ("unplanned", "notes", "notes_said"), cell.plan_runs.filter(status=PlanRun.Status.DONE)
    found = runs.values_list(*(f"plan_file__{name}" for name in names)).first() or ()
    plan = plan_from_json(
        {"loads": [], "tasks": []} | {name: one for name, one in zip(names, found, strict=False) if one}
    )
    return {"unplanned": plan.unplanned, "plan_notes": plan.notes}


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
        "articles": [
            one for one in waiting(now.floor, now.time) if one.is_cut and one.load.state != Load.State.RUNNING
        ],
        "failures": failures(now.floor),
        "decisions": DECISIONS_OF_A_FACE,
        "listed": handed_over_list(now.floor, now.calendar, now.time),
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
    trips, changes = trips_ahead(sequence(cell, asked_machine(request).number)), tool_changes(cell)
    shown = trips[:MOST_ROWS]
    unattended = nights(WorkCalendar.of(cell), now, shown[-1].start + shown[-1].length) if shown else []
    sizes = [len(trip.steps) for trip in trips]
    places = list(accumulate(sizes, initial=1))  # A pin counts loads.
    rows = [
        {
            "trip": trip,
            "changes": [change for load in trip.loads for change in changes[load.pk]],
            "night": any(night.start - trip.length < trip.start < night.end for night in unattended),
            "earlier": places[at - 1] if at else None,
            "later": places[at] + sizes[at + 1] if at + 1 < len(trips) else None,
            **marks_of(trip, now),
        }
        for at, trip in enumerate(shown)
    ]
    return {"rows": rows, "total": len(trips), "has_faces": any(trip.tombstone for trip in trips), **plan_remarks(cell)}


def marks_of(trip: TripAhead, now: datetime) -> Context:
    """What holds for any of its loads."""
    loads = trip.loads
    return {
        "due": min((load.order.cell_due for load in loads if load.order.cell_due), default=None),
        "clamped": sum(load.state == Load.State.CLAMPED for load in loads),
        "rework": any(load.rework for load in loads),
        "unproven": any(load.is_unproven for load in loads),
        "pinned": any(load.pin is not None for load in loads),
        "for_the_night": any(load.night_until and load.night_until > now for load in loads),
        "refused": next((load for load in loads if load.not_before and load.not_before > now), None),
        "avoided": any(load.avoid_until and load.avoid_until > now for load in loads),
    }


@screen("step_by_step")
def step_by_step_screen(request: CellRequest) -> Context:
    starts = sequence(request.cell, asked_machine(request).number)
    step, trips = suggestion(starts), trips_ahead(starts)
    trip = next((trip for trip in trips if step in trip.steps), None)
    changes = tool_changes(request.cell) if trip else {}
    return {
        "step": step,
        "trip": trip,
        "decided": trips[: trips.index(trip)] if trip else trips,
        "changes": [change for load in trip.loads for change in changes[load.pk]] if trip else [],
        "planning": request.cell.plan_runs.filter(status__in=[PlanRun.Status.QUEUED, PlanRun.Status.RUNNING]).exists(),
        **(marks_of(trip, timezone.now()) if trip else {}),
    }


@screen("night")
def night_screen(request: CellRequest) -> Context:
    now = timezone.now()
    chosen = request.cell.loads.filter(state__in=Load.TO_START, night_until__gt=now)
    loads = list(chosen.select_related("order__item", "operation"))
    ahead = trips_ahead(sequence(request.cell)) if len(loads) > 1 else []
    trips = [trip for trip in ahead if len(trip.steps) > 1 and all(load in loads for load in trip.loads)]
    checklists = {one: night_checklist(request.cell, now, one.number) for one in request.cell.machines}
    checklist = checklists[asked_machine(request)]
    return {
        "checklist": checklist,
        "account": checklist and account_for(request.cell, checklist.night, now),
        "checklists": checklists.values(),
        "listed": handed_over_list(Floor(request.cell), WorkCalendar.of(request.cell), now),
        "chosen_trips": trips,
        "chosen": [load for load in loads if not any(load in trip.loads for trip in trips)],
        **plan_remarks(request.cell),
    }


@screen("pallets")
def pallets_screen(request: CellRequest) -> Context:
    now = Now(request.cell, timezone.now())
    floor, morning = now.floor, now.morning
    planned = {step.load_id: step.machine for step in sequence(request.cell)} if floor.machines.several else {}
    unconfirmed = [entry.load for entry in morning.loads] if morning else []
    cards = [
        PalletView(floor, pallet, planned, unconfirmed, bool(pallet.faces[0].name and now.first_on(number)))
        for number, pallet in floor.pallets.items()
    ]
    return {"floor": floor, "cards": cards}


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
