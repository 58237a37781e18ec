"""What each dialog offers. The second tap, on one of its buttons, books."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from datetime import datetime, timedelta
from typing import NamedTuple

from django.db.models import F, QuerySet
from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404, render
from django.utils import timezone

from planning.access.rights import Right
from planning.calendar import WorkCalendar
from planning.masterdata.instructions.sheets import sheet_for
from planning.models import Cell, Load, Order, OrderOperation
from planning.reader.values.faces import in_turn
from planning.rulebook.saying import Refused, say
from planning.rulebook.transitions.obstacles import to_clamp
from planning.web.guard import CellRequest, cell_page
from shopfloor.bookings.disturbances import stops
from shopfloor.bookings.disturbances.quality import CUT, open_to_inspection
from shopfloor.bookings.lookup import find_load
from shopfloor.bookings.routine.asked_tasks import NEXT_WORK
from shopfloor.bookings.routine.finishing import digest_of, uncut_loads
from shopfloor.bookings.routine.scans import next_load
from shopfloor.engine.explaining.sheets import natural
from shopfloor.floor.agenda import open_steps, planned_machine, sequence
from shopfloor.floor.ahead import TripAhead, trips_ahead
from shopfloor.floor.floor import Floor
from shopfloor.floor.night import coming_night
from shopfloor.floor.night.unanswered import unconfirmed_now
from shopfloor.floor.obstacles import refuse_if, to_start, unless_begun
from shopfloor.floor.reported import ended_before
from shopfloor.floor.trips import BookedTrip
from shopfloor.terminal.board import Context
from shopfloor.terminal.cards.instructions import LOAD_WORDS
from shopfloor.terminal.cards.turns import numbers_in
from shopfloor.terminal.state import rack
from shopfloor.terminal.state.articles import waiting
from shopfloor.terminal.state.differences import news_since
from shopfloor.terminal.state.pallets import round_the_pallet

MOST_ROWS = 60
MOST_ON_A_FACE = 12
MOST_TRIPS = 12
NEWS_KEPT = timedelta(hours=16)
DECISIONS_OF_A_FACE = (
    (stops.MADE, "Made"),
    (stops.RESUME, "Resume"),
    (stops.CUT_AGAIN, "Cut again"),
    (stops.NOT_BEGUN, "Not begun"),
    (stops.SCRAP, "Scrap"),
)


def which_load(floor: Floor, number: int) -> Context:
    """A linked machine has made that run, and only an operator can tell its meaning."""
    run = floor.cell.machine_runs.filter(pk=number, settled=False).first()
    if run is None:
        raise Refused(say("bookings.settled_meanwhile"))
    begun = BookedTrip.among(load for load in floor.on_pallets if load.state in Load.TO_CUT)
    trips = sorted(begun, key=lambda trip: trip != floor.at(run.machine).running)
    return {"run": run, "trips": trips, "ended": ended_before(floor, run)}


class OperationState(NamedTuple):
    operation: OrderOperation
    done: int
    loads: int
    load: Load | None = None  # The one to book on next.
    pallet: int | None = None
    kind: str = ""
    label: str = ""
    obstacle: str = ""
    machine: str = ""  # To start it on.
    face: str = ""


def order_sheet(floor: Floor, number: int) -> Context:
    """One order at the terminal: how far each operation is, what can be booked now, and which parts may be scrap."""
    order = floor.cell.orders.select_related("item").filter(pk=number).first()
    if order is None:
        raise Refused(say("terminal.no_such_order"))
    done = list(order.loads.filter(state=Load.State.DONE).values_list("operation__code", flat=True))
    steps = ((one, step(floor, one, 0 if one.superseded else done.count(one.code))) for one in order.operations.all())
    return {"order": order, "steps": [own for one, own in steps if own.load or not one.superseded]}


def step(floor: Floor, operation: OrderOperation, done: int) -> OperationState:
    loads = [load for load in floor.open_loads(operation.order_id) if load.operation == operation]
    if not loads:
        return OperationState(operation, done, done)
    load = next_load(floor, loads)
    steps = open_steps(floor.cell).filter(load=load)
    planned = steps.exclude(pallet=None).first()
    able = floor.machines.able(operation.machines) or floor.machines
    floor = floor.at((floor.machines.several and planned_machine(steps, load)) or able[0].number)
    free = floor.face_for(load, planned.place if planned else None)
    kind, pallet = NEXT_WORK[load.state], load.pallet or (free.pallet if free else None)
    obstacle = to_clamp(floor, load) if kind == "clamp" else to_start(floor, load) if kind == "start_load" else ""
    machine = floor.label if load.state == Load.State.CLAMPED else ""
    face, label = load.face or (free.name if free else ""), LOAD_WORDS[kind][1]
    return OperationState(operation, done, done + len(loads), load, pallet, kind, label, obstacle, machine, face)


@dataclass(frozen=True)
class PartAtHand:
    load: Load  # The one that it is in, or last came out of.
    number: int

    @property
    def cut(self) -> bool:
        return self.load.state in CUT


def parts_at_hand(orders: QuerySet[Order], most: int) -> list[PartAtHand]:
    """Those on pallets, then those that came off most recently."""
    loads = Load.objects.filter(order__in=orders).select_related("order__item", "operation")
    gone = loads.exclude(scrapped=[], dropped=[])
    lost = {(load.order_id, part) for load in gone for part in (*load.scrapped, *load.dropped)}
    on_pallets = loads.filter(state__in=Load.ON_PALLET).order_by(F("started_at").asc(nulls_last=True), "pallet")
    came_off = loads.filter(state=Load.State.DONE).order_by("-ended_at", "-operation__position")
    parts: dict[tuple[int, int], PartAtHand] = {}
    # Tombstones hold hundreds of parts. Those that are not cut must not crowd out those that have just come off.
    faces = sum(len(load.parts[:MOST_ON_A_FACE]) for load in on_pallets if load.face)
    for load in (*on_pallets, *came_off[:most]):
        if len(parts) >= 2 * most + faces:  # Pallets of small parts. The others are reported by their number.
            break
        for number in load.parts:
            parts.setdefault((load.order_id, number), PartAtHand(load, number))
    return [part for key, part in parts.items() if key not in lost]


def one_per_operation(loads: Iterable[Load]) -> list[Load]:
    firsts: dict[int, Load] = {}
    for load in loads:
        firsts.setdefault(load.operation_id, load)
    return list(firsts.values())


def loads_ahead(cell: Cell) -> list[Load]:
    """All that is still to be cut: what is on pallets, then the plan's order, then what the plan leaves out."""
    places = {step.load_id: place for place, step in enumerate(sequence(cell))}
    loads = cell.loads.filter(state__in=Load.TO_CUT).select_related("order__item", "operation")
    return sorted(loads, key=lambda load: (load.state == Load.State.WAITING, places.get(load.pk, len(places))))


def machine(floor: Floor) -> Context:
    now = timezone.now()
    shifts = WorkCalendar.of(floor.cell).shifts(now, now + timedelta(weeks=1))
    return {"next_shifts": [shift for shift in shifts if shift.operators and shift.start > now][:2]}


def tools(floor: Floor) -> Context:
    cutting = floor.running.tools if floor.running else []
    in_use = {code for load in floor.on_pallets for code in load.operation.tools}
    at_hand = {*floor.residents, *floor.prepared}
    codes = sorted(at_hand, key=lambda code: (code not in cutting, code not in in_use, natural(code)))
    seats: dict[str, Sequence[rack.Seat | None]] = {code: rack.seats_of(floor, code) for code in floor.residents}
    return {
        "tools": [(floor.tools[code], seat) for code in codes for seat in seats.get(code) or [None]],
        "out_of_service": floor.out_of_service,
    }


def material(floor: Floor) -> Context:
    orders = dict.fromkeys(load.order for load in loads_ahead(floor.cell))
    return {"orders": sorted(orders, key=lambda order: order.has_material and not order.material_comes)}


def program(floor: Floor) -> Context:
    loads = one_per_operation(loads_ahead(floor.cell))
    return {"loads": sorted(loads, key=lambda load: load.order.program_ready and not load.is_unproven)}


def parts(floor: Floor) -> Context:
    orders = open_to_inspection(floor.cell, timezone.now())
    return {"parts": parts_at_hand(orders, MOST_ROWS), "orders": orders}


def parts_on(floor: Floor, pallet: int) -> Context:
    loads = [load for load in floor.on_pallets if load.pallet == pallet and not load.is_scrap]
    own = sorted(loads, key=lambda load: in_turn(load.face))
    return {"parts": [PartAtHand(load, number) for load in own for number in load.parts[:MOST_ROWS]]}


def faces(floor: Floor, number: int) -> Context:
    if number not in floor.pallets:
        raise Refused(say("terminal.no_such_pallet", pallet=number))
    pallet = floor.pallets[number]
    running = [load for load in pallet.loads if load.state == Load.State.RUNNING]
    return {"pallet": number, "faces": round_the_pallet(pallet), "running": running, "has_parts": bool(pallet.loads)}


def broken_off(floor: Floor, number: int) -> Context:
    load = find_load(floor.cell, number)
    refuse_if(unless_begun(load))
    down = floor.at(load.machine).breakdown
    return {"trip": floor.trip_of(load), "decisions": DECISIONS_OF_A_FACE, "reason": down.reason if down else ""}


def fixtures(floor: Floor) -> Context:
    return {"faces": [face for pallet in floor.pallets.values() for face in round_the_pallet(pallet)]}


def clamp(floor: Floor, pallet: int, face: str = "") -> Context:
    possible = (load for load in loads_ahead(floor.cell) if not to_clamp(floor, load, pallet, face))
    return {"loads": one_per_operation(possible), "pallet": pallet, "face": face}


def night(floor: Floor) -> Context:
    now = timezone.now()
    ahead = (load for load in loads_ahead(floor.cell) if load.state in Load.TO_START)
    fit = (load for load in ahead if not load.needs_watching and not load.order.blocked)
    free = (load for load in one_per_operation(fit) if not load.night_until or load.night_until <= now)
    return {"loads": sorted(free, key=lambda load: -load.operation.minutes), "trips": trips_for_the_night(floor, now)}


def trips_for_the_night(floor: Floor, now: datetime) -> list[TripAhead]:
    """The plan's next trips of tombstones that it has by day, or after the coming night."""
    coming = coming_night(WorkCalendar.of(floor.cell), now) if floor.has_faces else None
    if coming is None:
        return []
    fit = (trip for trip in trips_ahead(sequence(floor.cell)) if trip.tombstone and not trip.loads.needs_watching)
    return [trip for trip in fit if not coming.start - trip.length < trip.start < coming.end][:MOST_TRIPS]


def morning(floor: Floor, machine: int | None = None) -> Context:
    """Of all machines, or of one."""
    whole = unconfirmed_now(floor)
    trips = [entry for entry in whole.trips if machine in (None, entry.machine)] if whole else []
    return {"morning": replace(whole, trips=trips) if whole and trips else None}


def pocket(floor: Floor, number: int) -> Context:
    unplaced = [seat for seat in rack.seats(floor) if seat.pocket is None]
    return {"pocket": rack.pocket(floor, number), "candidates": rack.candidates(floor), "unplaced": unplaced}


def resident(floor: Floor, number: int) -> Context:
    for code, row in floor.residents.items():
        if row.tool.pk == number:
            return {"tool": row.tool, "seats": rack.seats_of(floor, code)}
    raise Refused(say("terminal.tool_gone"))


def choice(floor: Floor, number: int) -> Context:
    starts = sequence(floor.cell)
    for trip in (trip for trip in trips_ahead(starts) if any(step.load_id == number for step in trip.steps)):
        others = [one for one in trip.loads.able_machines if one.number != trip.machine]
        place = [other for other in starts if other.machine == trip.machine].index(trip.step) + 1
        marked = any(one.pin is not None or one.night_until or one.not_before or one.avoid_until for one in trip.loads)
        about = {"trip": trip, "load": trip.load, "whole": trip.is_shared}
        return {**about, "place": place, "other_machines": others, "is_marked": marked}
    raise Refused(say("terminal.load_not_waiting"))


def finish(floor: Floor, number: int, at: datetime | None = None) -> Context:
    order = floor.cell.orders.filter(pk=number, status=Order.Status.RELEASED).first()
    if order is None:
        raise Refused(say("terminal.order_gone"))
    uncut = uncut_loads(floor, order, at or timezone.now())
    return {"order": order, "uncut": uncut, "named": digest_of(uncut)}


def set_up(floor: Floor, number: int, faces: str = "") -> Context:
    """With a button for each of the loads on its pallet's other `faces`."""
    load = find_load(floor.cell, number)
    tools = [(code, floor.tools.get(code)) for code in load.operation.tools]
    others = floor.cell.loads.filter(pk__in=numbers_in(faces)[:MOST_ROWS]).select_related("order__item", "operation")
    return {"load": load, "sheet": sheet_for(load), "tools": tools, "faces": one_per_operation(others)}


def article(floor: Floor, number: int) -> Context:
    if one := next((one for one in waiting(floor, timezone.now()) if one.load.pk == number), None):
        return {"one": one}
    raise Refused(say("terminal.no_article"), "no_article")


def held_parts(floor: Floor, number: int) -> Context:
    return {"order": get_object_or_404(floor.cell.orders, pk=number)}


def nothing_more(floor: Floor) -> Context:
    return {}


DIALOGS: dict[str, Callable[[Floor], Context]] = {
    "machine": machine,
    "tool": tools,
    "fixture": fixtures,
    "extra_tool": lambda floor: {"tools": sorted(floor.tools.keys() - floor.residents.keys(), key=natural)},
    "material": material,
    "program": program,
    "scrap": parts,
    "rework": parts,
    "late": nothing_more,
    "night": night,
    "morning": morning,
    "news": lambda floor: {"news": news_since(floor.cell, timezone.now() - NEWS_KEPT)},
    "note": nothing_more,
    "who": nothing_more,
    "away": nothing_more,
}
# These are about one pocket, tool, pallet, load or order, whose number ends the address.
NUMBERED_DIALOGS: dict[str, Callable[..., Context]] = {
    "pocket": pocket,
    "resident": resident,
    "clamp": clamp,
    "faces": faces,
    "broken_off": broken_off,
    "choice": choice,
    "reject": choice,
    "finish": finish,
    "order": order_sheet,
    "set_up": set_up,
    "scrap_on": parts_on,
    "machine_run": which_load,
    "morning_of": morning,
    "article": article,
    "held_parts": held_parts,
}
FURTHER = {"clamp": "face", "set_up": "faces"}  # What these take from the query as well.
# Where there are several machines and none is named, these ask first.
OF_ONE_MACHINE = {
    "machine": "Which machine is down?",
    "tool": "On which machine is a tool broken?",
    "late": "Which machine is running late?",
    **dict.fromkeys(("extra_tool", "pocket", "resident"), "In which magazine?"),
}


def show_dialog(request: CellRequest, name: str, number: int | None = None) -> HttpResponse:
    if name not in (DIALOGS if number is None else NUMBERED_DIALOGS):
        raise Http404
    machines, code = request.cell.machines, request.GET.get("machine") if name in OF_ONE_MACHINE else None
    floor = Floor(request.cell, machines.named_or_first(code).number)
    if name in OF_ONE_MACHINE and machines.several and not code:
        asking = {"floor": floor, "question": OF_ONE_MACHINE[name], "address": request.path}
        return render(request, "terminal/dialogs/which_machine.html", asking)
    further = {FURTHER[name]: request.GET.get(FURTHER[name], "")} if name in FURTHER else {}
    context = DIALOGS[name](floor) if number is None else NUMBERED_DIALOGS[name](floor, number, **further)
    return render(request, f"terminal/dialogs/{name}.html", {"floor": floor, "about": code and floor.label, **context})


dialog = cell_page(get=Right.VIEW)(show_dialog)
