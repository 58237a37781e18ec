"""Two made-up weeks behind a demo cell, so that its results page has something to show."""

from collections.abc import Callable, Iterator
from datetime import datetime, timedelta
from itertools import count
from random import Random

from planning.calendar import WorkCalendar, WorkShift
from planning.models import Cell, Load, Machine, Order, OrderOperation
from planning.release.loads import routing_values
from shopfloor.models import Booking, ShiftTarget
from shopfloor.simulation.plant import draw_quantity

LENGTH = timedelta(weeks=2)
PALLETS_LAST = timedelta(hours=20)  # No shift that begins so long after the operators left cuts anything.
MISHAPS = (
    (Booking.Kind.TOOL_BROKEN, "Hard spot in the casting"),
    (Booking.Kind.MACHINE_DOWN, "Pallet vehicle fault"),
    (Booking.Kind.MATERIAL_MISSING, "Castings not delivered"),
    (Booking.Kind.REFUSE, "Needs the hoist"),
)


def add_history(
    cell: Cell,
    now: datetime,
    chance: Random,
    lot: Callable[[Random], int] = draw_quantity,
    changes: range = range(8, 23),
) -> None:
    """With so many tool `changes` in a shift."""
    numbers = count(3000, 10 // len(cell.machines))
    for machine in cell.machines:
        _add_history_of(machine, now, chance, numbers, lot, changes)


def _add_history_of(
    machine: Machine,
    now: datetime,
    chance: Random,
    numbers: Iterator[int],
    lot: Callable[[Random], int],
    changes: range,
) -> None:
    cell, calendar = machine.cell, WorkCalendar.of(machine.cell)
    listed = cell.items.prefetch_related("operations")
    items = [
        item for item in listed if all(machine in cell.machines.able(step.machines) for step in item.operations.all())
    ]
    waiting: list[Load] = []
    cut: list[Load] = []
    bookings: list[Booking] = []
    targets: list[ShiftTarget] = []

    def book(shift: WorkShift, kind: str, text: str, reason: str = "") -> None:
        when = {"at": shift.start, "booked_at": shift.start, "shift_day": shift.day, "shift_name": shift.name}
        bookings.append(
            Booking(cell=cell, machine=machine.number, kind=kind, text=text, reason=reason, who="operator", **when)
        )

    def release(at: datetime) -> list[Load]:
        item, since = chance.choice(items), at - timedelta(hours=chance.uniform(8, 44))
        due, quantity = calendar.add_working_days(calendar.day_x(since), cell.lead_days), lot(chance)
        order = Order(cell=cell, number=f"M{next(numbers):06}", item=item, description=item.description, due=due)
        order.quantity, order.cell_due, order.released_at = quantity, due, since
        parts, steps = list(range(1, quantity + 1)), item.operations.all()
        return [
            Load(cell=cell, order=order, operation=step, part=first + 1, parts=parts[first:][: step.parts_per_load])
            for step in (OrderOperation(order=order, **routing_values(step)) for step in steps)
            for first in range(0, quantity, step.parts_per_load)
        ]

    left_at = now - LENGTH
    for shift in calendar.shifts(now - LENGTH, now - timedelta(hours=24)):
        left_at = shift.end if shift.operators else left_at
        if shift.start - left_at > PALLETS_LAST:
            continue
        target = shift.hours * 60 * chance.uniform(0.85, 0.95)
        targets.append(ShiftTarget(cell=cell, machine=machine.number, start=shift.start, minutes=target))
        free = shift.start
        while True:
            waiting = waiting or release(free)
            load = waiting[0]
            load.started_at, load.ended_at = free, free + timedelta(minutes=load.operation.minutes_on(machine.code))
            if load.ended_at > shift.end:
                break
            load.state, free = Load.State.DONE, load.ended_at + timedelta(minutes=chance.expovariate(1 / 6))
            load.machine = machine.number
            cut.append(waiting.pop(0))
            if not waiting:
                order = load.order
                order.status, order.finished_at, order.good = Order.Status.FINISHED, load.ended_at, order.quantity
        if shift.operators:
            for _ in range(chance.choice(changes)):
                book(shift, Booking.Kind.CHANGE_TOOL, "Changed a tool")
            if chance.random() < 0.5:
                kind, reason = chance.choice(MISHAPS)
                book(shift, kind, kind.label, reason)
    _store([load for load in cut if load.order.finished_at])
    ShiftTarget.objects.bulk_create(targets, ignore_conflicts=True)
    Booking.objects.bulk_create(bookings)


def _store(loads: list[Load]) -> None:
    """With their orders, all at once, since the demo's first page waits for it."""
    Order.objects.bulk_create({id(load.order): load.order for load in loads}.values())
    OrderOperation.objects.bulk_create({id(load.operation): load.operation for load in loads}.values())
    Load.objects.bulk_create(loads)
