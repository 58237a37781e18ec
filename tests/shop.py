"""Builders for the rows that tests need."""

from datetime import UTC, date, datetime
from time import sleep
from zoneinfo import ZoneInfo

from django.utils import timezone

from planning.masterdata.pallets import renumbering
from planning.masterdata.shifts import THREE_SHIFTS, fill_days
from planning.models import Cell
from planning.release.loads import hand_to_cell
from planning.rulebook.model.problem import Operation, Tool
from shopfloor.demo.furnish import add_equipment, add_item, fill_magazine
from shopfloor.runs.queue import request_plan
from shopfloor.runs.running import carry_out

ZONE = "Europe/Amsterdam"
MONDAY = date(2027, 1, 11)


def at(text):
    """A moment in the cells' clock time, such as "2027-01-11 14:00"."""
    return datetime.fromisoformat(text).replace(tzinfo=ZoneInfo(ZONE)).astimezone(UTC)


def make_cell(code="C1", **settings):
    """Three shifts from Monday to Friday, tools T1 to T8 and the three-slot W, with T1 and T2 in 6 slots."""
    settings = {"name": f"Cell {code}", "time_zone": ZONE, "magazine_slots": 6, "search_seconds": 0.1} | settings
    cell = Cell.objects.create(code=code, **settings)
    fill_days(cell, range(5), THREE_SHIFTS)
    tools = [*(Tool(f"T{number}") for number in range(1, 9)), Tool("W", slots=3)]
    add_equipment(cell, tools, ["T1", "T2"], {"A": 2, "B": 2})
    return cell


def mount(cell, pallets):
    """Gives the cell just these pallets, such as {1: "AAB"}: each with the fixtures on its faces A, B, C."""
    faces = [(code, number, name) for number, codes in pallets.items() for code, name in zip(codes, "ABCDEF")]  # noqa: B905
    with renumbering(cell):
        for code in {code for code, *_ in faces} | set(cell.fixtures.values_list("code", flat=True)):
            own = [(number, name if pallets[number][1:] else "") for one, number, name in faces if one == code]
            values = {"count": len(own), "pallets": [at for at, _ in own], "faces": [name for _, name in own]}
            cell.fixtures.update_or_create(code=code, defaults=values)
    return cell


def with_tombstones(cell):
    """Pallets 1 and 2 each have fixture A on faces A and B, and fixture B on face C. Pallet 3 has only fixture B."""
    return mount(cell, {1: "AAB", 2: "AAB", 3: "B"})


def add_machine(cell, code="M2", tools=(), **fields):
    """With 6 slots, and those tools in them."""
    number = len(cell.machines) + 1
    cell.further_machines.create(number=number, code=code, **{"magazine_slots": 6} | fields)
    cell.refresh_from_db()
    fill_magazine(cell, number, ((cell.tools.get(code=tool), None) for tool in tools))
    return cell.machines.numbered(number)


def operation(code="10", minutes=60, fixture="A", tools=("T1",), **more):
    return Operation(code, minutes, fixture, tuple(tools), **more)


def make_order(cell, number, quantity=1, operations=None, due=date(2027, 1, 29), **fields):
    """An unreleased order for an item of its own."""
    item = add_item(cell, f"I-{number}", "", [operation()] if operations is None else operations)
    return cell.orders.create(number=number, item=item, quantity=quantity, due=due, **fields)


def make_released(cell, number, quantity=1, operations=None, cell_due=date(2027, 1, 13), **fields):
    order = make_order(cell, number, quantity, operations, **fields)
    hand_to_cell(order, cell_due, timezone.now())
    return order


def plan_now(cell, method=""):
    """Carry out a plan run on this thread, as a worker would, and return it."""
    run = request_plan(cell, "Test", method)
    carry_out(run.pk)
    run.refresh_from_db()
    for _ in range(600):  # A browser test's own worker may have claimed it first.
        if run.status != "running":
            break
        sleep(0.1)
        run.refresh_from_db()
    assert run.status == "done", run.error
    return run
