"""The one place where the state of a cell becomes a problem for the engine."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from datetime import UTC, datetime, timedelta
from zoneinfo import ZoneInfo

from django.db.models import Prefetch, Q

from planning.calendar import WorkCalendar
from planning.masterdata.pallets import names_of
from planning.masterdata.plain import (
    MOST_WEEKS,
    WEEK,
    empty_cell,
    local,
    shifts_for,
    standing_machine,
)
from planning.models import Cell, Load, Order
from planning.models.cell import Machines
from planning.release.articles import articles_among, being_measured
from planning.rulebook.model import problem as engine
from planning.rulebook.model.loads import joined_orders, longest_wait
from planning.rulebook.model.loads import open_loads as all_loads
from planning.rulebook.model.machine import Machine
from planning.rulebook.model.plan import Plan, PlannedLoad, TaskKind
from planning.rulebook.model.units import FaceKey
from planning.rulebook.replanning import OVERDUE_REPAIR
from planning.rulebook.saying import say
from shopfloor.floor.floor import Floor
from shopfloor.floor.night.keyed import handed_over
from shopfloor.floor.trips import BookedTrip
from shopfloor.runs.articles import first_articles, operation_of, proves_nothing
from shopfloor.runs.presumption import presume_night

# Attended hours offered per hour of machining and clamping, so that even a poor sequence reaches its end.
CALENDAR_MARGIN = 4
PUT_OFF = timedelta(days=1)  # What waits for a program or a decision, by each plan anew.


def working_machine(
    floor: Floor, start: datetime, now: datetime, loads: Sequence[Load], presumed: Mapping[str, float]
) -> Machine:
    zone, number = floor.cell.zone, floor.machine.number
    running = (load for load in loads if load.state == Load.State.RUNNING and load.machine == number)
    # A machine that is not yet reported up is still down, whatever was expected.
    downtime = (
        engine.Span(local(down.start, zone), local(down.end if down.end > now else start + OVERDUE_REPAIR, zone))
        for down in floor.rows.breakdowns
        if down.machine == number
    )
    free_at = max([start, *(max(now, load.running_until) for load in running)])
    machine = standing_machine(floor.machine, floor.rows.tools, floor.rows.residents, free_at)
    return replace(
        machine,
        tools={
            **machine.tools,
            **{code: replace(machine.tools[code], life_left=left) for code, left in presumed.items()},
        },
        downtime=tuple(downtime),
        prepared=tuple(code for at, code in floor.rows.prepared if at == number),
    )


def with_pallets(problem: engine.Problem, floor: Floor, loads: Iterable[Load]) -> engine.Problem:
    work = {load.operation_id: (load.order.number, load.operation.id_in_plans) for load in loads}
    keys, out, set_up = defaultdict(list), defaultdict(list), []
    for face in floor.faces.values():
        code = face.fixture.code
        keys[code].append(face.key)
        if face.out:
            out[code].append(face.unit)
        if face.set_up in work and not face.load:
            set_up.append(engine.SetUp(code, face.unit, *work[face.set_up]))
    return replace(
        problem,
        units_out={code: tuple(units) for code, units in out.items()},
        pallets={code: tuple(key.pallet for key in own) for code, own in keys.items()},
        faces={code: tuple(names) for code, own in keys.items() if (names := names_of(own))},
        set_up=tuple(set_up),
    )


def start_in_turn(loads: Iterable[Load], now: datetime) -> None:
    """A problem tells the order of a running trip's loads by their starts. This gives them those, in memory only."""
    for trip in BookedTrip.among(load for load in loads if load.state == Load.State.RUNNING):
        assert trip.started_at
        for load, (since, _) in trip.shared_out(trip.started_at, max(now, trip.running_until)):
            load.started_at = since


def local_or_none(moment: datetime | None, zone: ZoneInfo) -> datetime | None:
    return local(moment, zone) if moment else None


def held_until(order: Order, load: Load, now: datetime) -> datetime | None:
    """The engine cuts whatever is clamped, so a load that waits there is put off."""
    if load.state == Load.State.CLAMPED and (not order.program_ready or load.is_out_of_tries or load.has_held_parts):
        return max(now + PUT_OFF, load.not_before or now)
    return load.not_before


def parts_ready(load: Load, now: datetime) -> datetime | None:
    is_held = load.state == Load.State.WAITING and load.has_held_parts
    return max(now + PUT_OFF, load.ready_at or now) if is_held else load.ready_at


def if_ahead(moment: datetime | None, now: datetime, zone: ZoneInfo) -> datetime | None:
    # The plan starts at the whole minute.
    return local(moment, zone) if moment and moment > now.replace(second=0, microsecond=0) else None


def further_order(
    order: Order, quantity: int, due: datetime, now: datetime, calendar: WorkCalendar, machines: Machines
) -> engine.Order:
    """Parts that are not yet released."""
    operations = tuple(operation_of(order, step, machines) for step in order.routing)
    return bare_order(order, quantity, operations, due, now, calendar)


def bare_order(
    order: Order,
    quantity: int,
    operations: tuple[engine.Operation, ...],
    due: datetime,
    now: datetime,
    calendar: WorkCalendar,
) -> engine.Order:
    return engine.Order(
        id=order.number,
        quantity=quantity,
        due=local(due, calendar.zone),
        operations=operations,
        priority=order.priority,
        blocked=order.blocked,
        ready_at=if_ahead(order.ready_at, now, calendar.zone),
        erp_due=local(calendar.erp_moment(order.due), calendar.zone),
    )


def engine_order(
    order: Order,
    loads: Sequence[Load],
    calendar: WorkCalendar,
    now: datetime,
    floor: Floor,
    measured: Iterable[Load] = (),
) -> engine.Order:
    """Of its open `loads`, and those off their pallets that are being `measured`."""
    zone, units = floor.cell.zone, {face.load: face.unit for face in floor.faces.values()}
    in_use = {load.operation_id for load in loads}
    steps = [step for step in order.operations.all() if step.pk in in_use or not step.superseded]
    operations = {step.pk: operation_of(order, step, floor.machines) for step in steps}
    articles = articles_among([*loads, *(load for load in measured if load.order_id == order.pk)])
    open_loads = tuple(
        engine.OpenLoad(
            operation=operations[load.operation_id].id,
            parts=tuple(load.parts),
            state=engine.LoadState(load.state),
            started=local_or_none(load.started_at, zone) if load.state == Load.State.RUNNING else None,
            pin=load.pin,
            night=load.night_until is not None and load.night_until > now,
            not_before=local_or_none(held_until(order, load, now), zone),
            avoid_until=local_or_none(load.avoid_until, zone),
            unit=units.get(load),
            ready_at=if_ahead(parts_ready(load, now), now, zone),
            machine=floor.machines.label(load.known_machine),
            minutes_left=load.minutes_left if load.state == Load.State.CLAMPED else None,
            proves_nothing=proves_nothing(load),
        )
        for load in loads
    )
    assert order.cell_due is not None
    due = calendar.due_moment(order.cell_due)
    whole = bare_order(order, order.released_quantity, tuple(operations.values()), due, now, calendar)
    whole = replace(whole, first_articles=first_articles(steps, articles, floor, calendar, now))
    if held := next((load for load in loads if load.is_out_of_tries), None):
        whole = replace(whole, blocked=whole.blocked or say("runs.out_of_tries", operation=held.operation))
    return whole if set(open_loads) == set(all_loads(whole)) else replace(whole, loads=open_loads)


def work_hours(cell: Cell, orders: Iterable[engine.Order]) -> float:
    minutes = 0.0
    for order in orders:
        operations = {operation.id: operation for operation in order.operations}
        for load in all_loads(order):
            step = operations[load.operation]
            minutes += max([step.minutes, *step.machine_minutes.values()])
            minutes += step.setup_minutes + cell.clamp_minutes + cell.unclamp_minutes
        tools = {tool for operation in order.operations for tool in operation.tools}
        minutes += len(tools) * (cell.prepare_tool_minutes + cell.change_tool_minutes)
    return minutes / 60


def snapshot(
    cell: Cell, now: datetime, previous: Plan | None = None, extra: Sequence[engine.Order] = ()
) -> engine.Problem:
    """The cell's released work, and any `extra`, as of `now`. Call it inside `locked` for a consistent view."""
    zone, calendar, floor = cell.zone, WorkCalendar.of(cell), Floor(cell)
    start = now.astimezone(UTC).replace(second=0, microsecond=0)
    open_loads = Load.objects.filter(state__in=Load.OPEN).select_related("operation")
    # A finished order may have scrap left on a pallet.
    in_cell = Q(status=Order.Status.RELEASED) | Q(pk__in=[load.order_id for load in floor.on_pallets])
    released = cell.orders.filter(in_cell).prefetch_related("operations", Prefetch("loads", open_loads))
    loads = [load for order in released for load in order.loads.all()]
    booked = {load.pk for load in loads if load.state in Load.TO_START}
    life_left = presume_night(floor, calendar, now, loads)
    keyed = keyed_list(floor, calendar, now, booked - {load.pk for load in loads if load.state in Load.TO_START})
    start_in_turn(loads, now)
    measured = list(being_measured(cell))
    with_loads = ((order, own) for order in released if (own := list(order.loads.all())))
    in_work = (engine_order(order, own, calendar, now, floor, measured) for order, own in with_loads)
    orders = joined_orders(in_work, extra)

    running = (max(now, load.running_until) for load in loads if load.state == Load.State.RUNNING)
    repaired = (down.end if down.end > now else start + OVERDUE_REPAIR for down in floor.rows.breakdowns)
    last_hold = max([start, *running, *repaired, *(load.not_before for load in loads if load.not_before)])
    last_hold = max(last_hold, keyed.end) if keyed else last_hold
    last_hold += min(longest_wait(orders, start), MOST_WEEKS * WEEK)
    machines = (working_machine(own, start, now, loads, life_left.get(own.machine.number, {})) for own in floor.at_each)
    shifts = shifts_for(calendar, start, last_hold, CALENDAR_MARGIN * work_hours(cell, orders))
    problem = replace(
        empty_cell(cell, machines, floor.rows.tools, floor.fixtures.values(), start, shifts),
        orders=orders,
        previous=tuple(still_to_start(previous, loads, floor, keyed)) if previous else (),
        keyed=keyed,
        absences=tuple(
            engine.Span(local(min(start, away.start), zone), local(away.end, zone))
            for away in cell.absences.filter(end__gte=now + timedelta(seconds=1))
        ),
    )
    return with_pallets(problem, floor, loads)


def keyed_list(floor: Floor, calendar: WorkCalendar, now: datetime, gone: Collection[int]) -> engine.KeyedList | None:
    """What is left of the list that is handed over, once the loads that are `gone` have begun."""
    if (keyed := handed_over(floor.cell, calendar, now)) is None:
        return None
    left, lines = keyed.still_to_run(gone), []
    for line, load in ((line, load) for line, load in left.items() if load):
        face = floor.faces.get(FaceKey(line.pallet, line.face))
        unit = face.unit if face and face.fixture.code == load.operation.fixture else None
        lines.append(engine.KeyedLoad(load_key(load), line.sequence, floor.machines.label(line.machine), unit))
    start, end = (local(moment, floor.cell.zone) for moment in keyed.stretch)
    return engine.KeyedList(start, end, tuple(lines), has_gaps=len(lines) < len(left))


def still_to_start(
    plan: Plan, loads: Iterable[Load], floor: Floor, keyed: engine.KeyedList | None = None
) -> Iterator[engine.PreviousStart]:
    """Where pallets have faces, with the trips that the plan had them on."""
    waiting = {load_key(load): load for load in loads if load.state in Load.TO_START}
    clamps = {task.load: task for task in plan.tasks if task.kind is TaskKind.CLAMP}
    numbers = {(face.fixture.code, face.unit): face.pallet for face in floor.faces.values()}
    last_on: dict[int | None, PlannedLoad] = {}
    for one in (one for one in plan.loads if one.key in waiting):
        load, clamp = waiting[one.key], clamps.get(one.key)
        planned = numbers.get((load.operation.fixture, clamp.unit or 0)) if clamp else None
        pallet = (load.pallet or planned) if floor.has_faces else None
        comes_back = bool(pallet and clamp and pallet in last_on and clamp.start >= last_on[pallet].end)
        unit = clamp.unit if clamp and keyed and one.start < keyed.end else None
        yield engine.PreviousStart(one.key, one.start, one.machine, pallet, comes_back, unit)
        last_on[pallet] = one


def load_key(load: Load) -> engine.LoadKey:
    return engine.LoadKey(load.order.number, load.operation.id_in_plans, load.part)
