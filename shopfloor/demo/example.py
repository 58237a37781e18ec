"""The worked example of Slomp and Stecke (1994), Table A.1, as a live cell. Its tool sets are a reconstruction."""

from datetime import datetime
from pathlib import Path

from planning.calendar import WorkCalendar
from planning.masterdata.shifts import THREE_SHIFTS, fill_days
from planning.models import Cell
from planning.release.loads import hand_to_cell
from shopfloor.demo.furnish import add_equipment, add_item
from shopfloor.engine.files import read_problem

EXAMPLE_FILE = Path(__file__).with_name("worked-example.json")


def create_example(time_zone: str, now: datetime, code: str = "EXAMPLE") -> Cell:
    problem = read_problem(EXAMPLE_FILE)
    cell = Cell.objects.create(
        code=code,
        name="Worked example (a reconstruction)",
        time_zone=time_zone,
        magazine_slots=problem.all_machines[0].rack.slots,
        pallet_places=problem.pallet_places,
        clamp_minutes=problem.task_minutes.clamp,
        unclamp_minutes=problem.task_minutes.unclamp,
        prepare_tool_minutes=problem.task_minutes.prepare_tool,
        change_tool_minutes=problem.task_minutes.change_tool,
        reserve_minutes=problem.reserve_minutes,
    )
    fill_days(cell, range(7), THREE_SHIFTS)
    add_equipment(cell, problem.tools, problem.all_machines[0].magazine, problem.fixtures)
    calendar = WorkCalendar.of(cell)
    for order in problem.orders:
        due = calendar.add_working_days(calendar.day_x(now), (order.due.date() - problem.start.date()).days)
        item = add_item(cell, f"P{order.id}", f"Part type {order.id}", order.operations)
        row = cell.orders.create(
            number=order.id, item=item, description=item.description, quantity=order.quantity, due=due
        )
        hand_to_cell(row, due, now)
    return cell
