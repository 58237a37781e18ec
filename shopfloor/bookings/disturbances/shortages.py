"""Tools, fixtures, material and programs that are not there, and that are there again."""

from planning.errors import Refused
from planning.models import Load
from shopfloor.bookings.entry import Entry
from shopfloor.bookings.lookup import find_fixture, find_order, find_tool
from shopfloor.bookings.routine.machine import watch
from shopfloor.bookings.routine.tool_tasks import take_out
from shopfloor.models import Booking

Kind = Booking.Kind


def tool_broken(entry: Entry, tool: str, replacement: bool = True, reason: str = "") -> None:
    """The tool leaves the magazine. With a replacement it is prepared and inserted anew; without, its work waits."""
    broken = find_tool(entry.cell, tool)
    take_out(entry, [tool])
    entry.delete(*entry.cell.prepared_tools.filter(tool=broken))
    entry.update(broken, out_of_service=not replacement)
    text = f"Tool {tool} broken, {'to be replaced' if replacement else 'no replacement'}"
    entry.note_and_replan(Kind.TOOL_BROKEN, text, tool=tool, reason=reason)


def tool_back(entry: Entry, tool: str) -> None:
    """A tool that was out of service can be used again."""
    repaired = find_tool(entry.cell, tool)
    if not repaired.out_of_service:
        raise Refused(f"Tool {tool} is in service.", "in_service")
    entry.update(repaired, out_of_service=False)
    entry.note_and_replan(Kind.RESOLVED, f"Tool {tool} back in service", tool=tool)


def fixtures_out(entry: Entry, fixture: str, out: int = 1, reason: str = "") -> None:
    """Say how many fixtures of a type are out of service now; 0 puts them all back."""
    row = find_fixture(entry.cell, fixture)
    if out > row.count:
        raise Refused(f"The cell has only {row.count} of fixture {fixture}.", "too_many")
    kind = Kind.FIXTURE_OUT if out > row.out_of_service else Kind.RESOLVED
    entry.update(row, out_of_service=out)
    entry.note_and_replan(kind, f"Fixture {fixture}: {row.in_service} of {row.count} in service", reason=reason)


def material(entry: Entry, order: str, ready: bool = False, reason: str = "") -> None:
    """Report an order's material missing, or with `ready` arrived."""
    entry.update(find_order(entry.cell, order), material_ready=ready)
    text = f"Material of order {order} {'has arrived' if ready else 'is missing'}"
    entry.note_and_replan(Kind.RESOLVED if ready else Kind.MATERIAL_MISSING, text, order=order, reason=reason)


def program(entry: Entry, order: str, ready: bool = False, reason: str = "") -> None:
    """Report an order's program not ready, or ready after all."""
    entry.update(find_order(entry.cell, order), program_ready=ready)
    text = f"Program of order {order} is {'ready' if ready else 'not ready'}"
    entry.note_and_replan(Kind.RESOLVED if ready else Kind.PROGRAM_NOT_READY, text, order=order, reason=reason)


def first_run(entry: Entry, order: str, operation: str, proven: bool = False) -> None:
    """Keep an operation in attended time until one of its loads has been cut, or its program is said to be proven."""
    to_cut = find_order(entry.cell, order).loads.filter(operation__code=operation, state__in=Load.TO_CUT)
    load = to_cut.first()
    if load is None:
        raise Refused(f"Order {order} has nothing left to cut in operation {operation}.", "nothing_to_cut")
    watch(entry, load, first_run=not proven)
    text = f"Program of {order} op {operation} {'is proven' if proven else 'needs an attended first run'}"
    entry.note_and_replan(Kind.RESOLVED if proven else Kind.FIRST_RUN, text, order=order, operation=operation)
