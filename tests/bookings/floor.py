"""An operator for the tests, and ways to look at the cell."""

from django.utils import timezone

from shopfloor.bookings.actions import ACTIONS
from shopfloor.bookings.book import book, standing_bookings
from shopfloor.bookings.undo import undo
from shopfloor.floor.agenda import open_steps, sequence
from tests.shop import at, make_released, operation, plan_now

API = "/api/v1/cells/C1"


def do(cell, name, **arguments):
    return book(cell, "operator", ACTIONS[name].action, **arguments).booking


def undo_last(cell):
    undo(cell, "operator", standing_bookings(cell).first())


def load_of(order, operation="10", part=1):
    return order.loads.get(operation__code=operation, part=part)


def work(order, kinds, operation="10", part=1):
    """Book "clamp start_load …" on one load, and return the last booking."""
    load = load_of(order, operation, part)
    return [do(order.cell, "work", kind=kind, load=load.pk) for kind in kinds.split()][-1]


def make(order, operation="10", part=1):
    return work(order, "clamp start_load end_load unclamp", operation, part)


def step(cell, kind, **filters):
    return open_steps(cell).filter(kind=kind, **filters).first()


def magazine(cell):
    return dict(cell.magazine.values_list("tool__code", "pocket"))


def copies(cell, tool):
    """The number, pocket and life left of each."""
    return cell.magazine.get(tool__code=tool).held


def follow_the_plan(cell, clock):
    """Book every step at its time, with nothing implied."""
    for one in open_steps(cell):
        clock.move_to(max(one.start, timezone.now()))
        do(cell, "task", task=one.pk, strict=True)


def feed(cell):
    return list(cell.events.values_list("kind", flat=True))


def replan_asked(cell):
    return cell.plan_runs.filter(status="queued").exists()


def stored_state(cell):
    """All that a booking may change and an undo must put back."""
    tables = (cell.loads, cell.orders, cell.magazine, cell.prepared_tools, cell.tools, cell.fixtures, cell.downtimes)
    tables += (cell.absences,)
    routings = [list(order.operations.values()) for order in cell.orders.all()]
    tools_out = [machine.tools_out for machine in type(cell).objects.get(pk=cell.pk).machines]
    return [list(table.values()) for table in tables], routings, tools_out


def leave_for_the_night(cell, clock, minutes, day="2027-01-11"):
    """Three loads are clamped and the first is running when the operator goes; returns them in machine order."""
    clock.move_to(at(f"{day} 21:25"))
    for number, fixture in zip("ABC", "AAB", strict=True):
        make_released(cell, number, operations=[operation(minutes=minutes, fixture=fixture)])
    plan_now(cell)
    loads = [step.load for step in sequence(cell)]
    for step in open_steps(cell).filter(start__lt=at(f"{day} 22:00")):
        clock.move_to(step.start)
        do(cell, "task", task=step.pk)
    return loads


def states(loads):
    return [type(load).objects.get(pk=load.pk).state for load in loads]
