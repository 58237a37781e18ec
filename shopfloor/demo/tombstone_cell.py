"""One machine with twelve tombstones, one day shift and large lots, in mid-afternoon with most faces loaded."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from datetime import datetime, timedelta
from itertools import count, islice
from random import Random
from typing import NamedTuple

from planning.calendar import WorkCalendar
from planning.masterdata.shifts import DAY_AND_WEEKEND, fill_week
from planning.models import Cell, Fixture, Item, Load, Order
from planning.release.loads import hand_to_cell
from planning.rulebook.model.problem import Operation, Tool
from planning.rulebook.model.units import face_letters
from shopfloor.demo.furnish import add_equipment, add_item, working_days
from shopfloor.demo.plant_cell import tool_name
from shopfloor.models import ShiftTarget


class Product(NamedTuple):
    """Each of its two operations has a face on each of its two pallets."""

    item: str
    description: str
    pallets: tuple[int, int]
    parts_per_load: int
    minutes: tuple[int, int]
    lot: int
    due_in: int  # Working days.


PRODUCTS = (
    Product("VALVE", "Valve body", (1, 2), 4, (36, 28), 120, 14),
    Product("COVER", "End cover", (1, 2), 6, (24, 18), 200, 17),
    Product("PUMP", "Pump housing", (3, 4), 2, (48, 38), 60, 15),
    Product("FLANGE", "Drive flange", (3, 4), 4, (24, 20), 150, 19),
    Product("MANIF", "Manifold block", (5, 6), 6, (84, 66), 90, 9),
    Product("BRKT", "Bracket", (7, 8), 8, (28, 20), 400, 24),
    Product("LEVER", "Shift lever", (7, 8), 6, (30, 24), 180, 16),
    Product("GEARBOX", "Gearbox case", (9, 10), 1, (55, 48), 20, 11),
    Product("CAP", "Bearing cap", (9, 10), 4, (20, 16), 100, 13),
    Product("YOKE", "Yoke", (11, 12), 8, (64, 52), 160, 12),
)
OPERATIONS = ("10", "20")
PERMANENT, SHARED, OWN_TOOLS = range(1, 4), range(4, 20), 4
INSPECTED, INSPECT_MINUTES = "BRKT", 20
RELEASED_LOADS, RELEASED_FOR_DAYS = 6, 3  # Of each operation.
THROUGH, IN_THE_MACHINE, CUT_SO_FAR = (7, 1), 3, timedelta(minutes=40)  # The other pallets wait for the machine.


def create_tombstone_cell(time_zone: str, now: datetime, code: str = "TOMB") -> Cell:
    cell = Cell.objects.create(
        code=code,
        name="Tombstones and one day shift",
        time_zone=time_zone,
        magazine_slots=120,
        pallet_places=12,
        workload_limit_hours=100,
        clamp_minutes=4,
        unclamp_minutes=2,
    )
    fill_week(cell, DAY_AND_WEEKEND, working_days(cell, now))
    _add_orders(cell, now, _furnish(cell, Random(0)))
    _put_under_way(cell, now, _mount_fixtures(cell))
    return cell


def add_first_article(cell: Cell) -> Order:
    """One is cut and waits for inspection, with the next load of its lot clamped on another pallet."""
    order = cell.orders.get(item__code=INSPECTED, status=Order.Status.RELEASED)
    for routing in (order.operations, order.item.operations):
        routing.filter(code=OPERATIONS[-1]).update(inspect_minutes=INSPECT_MINUTES)
    order.loads.filter(operation__code=OPERATIONS[-1], state=Load.State.MACHINED).update(verdict=Load.Verdict.AWAITED)
    return order


def large_lot(chance: Random) -> int:
    return chance.choice((20, 24, 36, 48, 60))


def _furnish(cell: Cell, chance: Random) -> list[Item]:
    numbers = count(SHARED.stop)

    def operation(product: Product, code: str, minutes: int) -> Operation:
        tools = tuple(f"T{one}" for one in (*PERMANENT, *chance.sample(SHARED, 2), *islice(numbers, OWN_TOOLS)))
        fixture, setups = f"{product.item}-{code}", len(product.pallets)
        return Operation(code, minutes, fixture, tools, parts_per_load=product.parts_per_load, setups=setups)

    routings = {one: [operation(one, *step) for step in zip(OPERATIONS, one.minutes, strict=True)] for one in PRODUCTS}
    tools = [Tool(f"T{number}", permanent=number in PERMANENT) for number in range(1, next(numbers))]
    add_equipment(cell, tools, [tool.id for tool in tools], {}, {tool.id: tool_name(tool, chance) for tool in tools})
    return [
        add_item(cell, product.item, product.description, steps, 1000 + 10 * number)
        for number, (product, steps) in enumerate(routings.items())
    ]


def _mount_fixtures(cell: Cell) -> list[Fixture]:
    letters: dict[int, Iterator[str]] = defaultdict(face_letters)
    return Fixture.objects.bulk_create(
        Fixture(
            cell=cell,
            code=f"{product.item}-{operation}",
            count=len(product.pallets),
            pallets=list(product.pallets),
            faces=[next(letters[pallet]) for pallet in product.pallets],
        )
        for product in PRODUCTS
        for operation in OPERATIONS
    )


def _add_orders(cell: Cell, now: datetime, items: Sequence[Item]) -> None:
    calendar = WorkCalendar.of(cell)
    day_x = calendar.day_x(now)
    cell_due = calendar.add_working_days(day_x, RELEASED_FOR_DAYS)
    for number, (product, item) in enumerate(zip(PRODUCTS, items, strict=True), 101):
        due = calendar.add_working_days(day_x, product.due_in)
        order = cell.orders.create(
            number=f"W{number}", item=item, description=item.description, quantity=product.lot, due=due
        )
        hand_to_cell(order, cell_due, now - timedelta(days=1), RELEASED_LOADS * product.parts_per_load)


def _put_under_way(cell: Cell, now: datetime, fixtures: Sequence[Fixture]) -> None:
    """The night has cut the first operations. Those parts have moved on to the next face, and raw ones followed."""
    waiting: dict[str, list[Load]] = defaultdict(list)
    for load in cell.loads.select_related("operation").order_by("part"):
        waiting[load.operation.fixture].append(load)

    def fill(some: Sequence[Fixture]) -> dict[int, list[Load]]:
        trips = defaultdict(list)
        for fixture in some:
            for pallet, face in zip(fixture.pallets, fixture.faces, strict=True):
                load = waiting[fixture.code].pop(0)
                load.state, load.pallet, load.face = Load.State.CLAMPED, pallet, face
                trips[pallet].append(load)
        return trips

    night, day = fill(fixtures[:: len(OPERATIONS)]), fill(fixtures)
    started = now - CUT_SO_FAR
    for turn, load in enumerate(running := day[IN_THE_MACHINE]):
        load.state, load.turn, load.started_at = Load.State.RUNNING, turn, started
        load.expected_end = started + sum((one.length for one in running), timedelta())
    loaded = _cut_until(started, [day[pallet] for pallet in THROUGH], Load.State.MACHINED)
    begun = _cut_until(loaded - timedelta(hours=1), list(night.values()), Load.State.DONE)
    for trips, clamped_at in ((night, begun), (day, loaded)):
        loads = [load for trip in trips.values() for load in trip]
        for load in loads:
            load.clamped_at = clamped_at
        # All at once, since the demo's first page waits for it.
        Load.objects.filter(pk__in=[load.pk for load in loads]).delete()
        Load.objects.bulk_create(loads)
    cell.orders.update(started_at=begun)
    ShiftTarget.objects.bulk_create(
        ShiftTarget(cell=cell, start=shift.start, minutes=60 * shift.hours_within(begun, shift.end))
        for shift in WorkCalendar.of(cell).shifts(begun, now)
    )


def _cut_until(end: datetime, trips: Sequence[Sequence[Load]], state: str) -> datetime:
    """Gives the start of the first."""
    for trip in reversed(trips):
        for turn, load in reversed(list(enumerate(trip))):
            load.state, load.turn, load.started_at, load.ended_at = state, turn, end - load.length, end
            end -= load.length
    return end
