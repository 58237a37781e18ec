"""A cell of plant size with three weeks of orders, the first of them released."""

from collections.abc import Mapping
from datetime import datetime, timedelta
from itertools import count, islice
from random import Random

from planning.calendar import WorkCalendar
from planning.masterdata.shifts import THREE_SHIFTS, fill_days
from planning.models import Cell, Operation, SetupSheet
from planning.release.loads import hand_to_cell
from planning.rulebook.model.problem import Tool
from shopfloor.demo.furnish import add_equipment, add_item, working_days
from shopfloor.simulation import plant
from shopfloor.simulation.plant import with_wear

WIDE = {"Face mill Ø": (80, 100, 125, 160), "Boring head Ø": (90, 110, 140), "Disc mill Ø": (100, 125)}
SLIM = {
    "Drill Ø": (5, 6.8, 8.5, 10.2, 12, 14, 17.5, 21, 26.5),
    "Tap M": (6, 8, 10, 12, 16, 20, 24),
    "End mill Ø": (8, 10, 12, 16, 20, 25, 32),
    "Reamer Ø": (8, 10, 12, 16, 20, 25),
    "Boring bar Ø": (28, 35, 42, 50, 62),
    "Countersink Ø": (16, 25, 31),
}
HOURS_PER_DAY = 19  # All hours are for each machine.
WORKING_DAYS = 15
RELEASED_HOURS = 26
ROOM_FOR_TODAY = 3
BREAKS = {"06:00": ("10:00", "10:30"), "14:00": ("18:00", "18:30")}  # By the start of the shift.
CUSTOMERS = ("Almere Pumps", "Brandt Hydraulics", "Corvo Marine", "Dekker Agri", "Eskil Drives", "", "")
SET_UP = "Blow the {} fixture clean. Datum face against the stops, then tighten the rear clamp first."


def tool_name(tool: Tool, chance: Random) -> str:
    """Names for the made-up plant's tools."""
    kind, sizes = chance.choice(list((WIDE if tool.slots > 1 else SLIM).items()))
    return f"{kind}{chance.choice(sizes)}"


def create_plant_cell(time_zone: str, now: datetime, code: str = "FMC", seed: int = 0) -> Cell:
    cell = Cell.objects.create(
        code=code,
        name="Machining cell",
        time_zone=time_zone,
        magazine_slots=plant.MAGAZINE_SLOTS,
        pallet_places=plant.PALLET_PLACES,
    )
    tooling = Random(f"tooling {seed}")
    furnish(cell, now, with_wear(plant.draw_plant(seed), tooling), plant.FIXTURES, tooling)
    add_orders(cell, now, Random(seed))
    return cell


def furnish(cell: Cell, now: datetime, drawn: plant.Plant, fixtures: Mapping[str, int], tooling: Random) -> None:
    fill_days(cell, working_days(cell, now), THREE_SHIFTS)
    for start, (since, until) in BREAKS.items():
        cell.shift_patterns.filter(start=start).update(breaks=[{"start": since, "end": until}])
    names = {tool.id: tool_name(tool, tooling) for tool in drawn.tools}
    add_equipment(cell, drawn.tools, drawn.magazine, fixtures, names)
    pallets = count(1)
    for fixture, many in fixtures.items():
        cell.fixtures.filter(code=fixture).update(pallets=list(islice(pallets, many)))
    for number, routing in enumerate(drawn.routings, 1):
        add_item(cell, routing.item, routing.description, routing.operations, 1000 + 10 * number)
    SetupSheet.objects.bulk_create(
        SetupSheet(cell=cell, item_id=item, operation=code, text=SET_UP.format(fixture))
        for item, code, fixture in Operation.objects.filter(item__cell=cell).values_list("item", "code", "fixture")
    )


def add_orders(cell: Cell, now: datetime, chance: Random) -> None:
    calendar, items = WorkCalendar.of(cell), list(cell.items.order_by("pk").prefetch_related("operations"))
    today, day_x, machines = calendar.local_date(now), calendar.day_x(now), len(cell.machines)
    listed = released = 0.0
    for number in count(1):
        item, quantity = chance.choice(items), plant.draw_quantity(chance)
        hours = quantity * sum(operation.minutes for operation in item.operations.all()) / 60
        overdue = number in (2, 3)
        order = cell.orders.create(
            number=f"M{4200 + 10 * number:06}",
            item=item,
            description=item.description,
            customer=CUSTOMERS[items.index(item) % len(CUSTOMERS)],
            quantity=quantity,
            due=today - timedelta(days=number)
            if overdue
            else calendar.add_working_days(day_x, 2 + int(listed / HOURS_PER_DAY)),
            remaining_hours=round(hours * chance.uniform(1.5, 4), 1),
            erp_ready=chance.random() > 0.15,
            program_ready=chance.random() > 0.06,
        )
        hours /= machines
        listed += hours
        if not overdue and not order.blocked and released + hours <= RELEASED_HOURS:
            released += hours
            days = 0 if released <= ROOM_FOR_TODAY else 1 if released <= HOURS_PER_DAY else 2
            hand_to_cell(order, calendar.add_working_days(day_x, days), now - timedelta(days=1))
        if listed >= HOURS_PER_DAY * WORKING_DAYS:
            break
