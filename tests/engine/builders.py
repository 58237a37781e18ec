"""Small hand-made problems. Times are given in minutes from Monday 14:00."""

from datetime import datetime, timedelta
from pathlib import Path

import shopfloor
from planning.rulebook.model.problem import LoadKey, Operation, Order, Problem, Shift, TaskMinutes, Tool
from shopfloor.engine.files import read_problem

START = datetime.fromisoformat("2027-01-11T14:00:00+01:00")
DAY = 24 * 60
THREE_SHIFTS = (("second", 0, 480, 1), ("night", 480, 960, 0), ("first", 960, 1440, 1))
WORKED_EXAMPLE = Path(shopfloor.__file__).parent / "demo" / "worked-example.json"
CASES = Path(__file__).parents[2] / "benchmarks" / "cases"


def at(minutes):
    return START + timedelta(minutes=minutes)


def shifts(days=5, pattern=THREE_SHIFTS):
    return tuple(
        Shift(name, at(day * DAY + start), at(day * DAY + end), operators)
        for day in range(days)
        for name, start, end, operators in pattern
    )


def operation(id="1", minutes=60, tools="a", fixture="F", **fields):
    """`tools` may be a string of one-letter ids."""
    return Operation(id, minutes, fixture, tuple(tools), **fields)


def order(id, *operations, quantity=1, due=3 * DAY, **fields):
    return Order(id, quantity, at(due), operations or (operation(),), **fields)


def problem(*orders, **fields):
    """A cell with four slots, of which `a` and `b` are taken, the tools `a` to `h` and two fixtures each of F and G."""
    cell = {
        "start": START,
        "machine_free_at": fields.get("start", START),
        "magazine_slots": 4,
        "pallet_places": 4,
        "task_minutes": TaskMinutes(),
        "fixtures": {"F": 2, "G": 2},
        "magazine": ("a", "b"),
        "shifts": shifts(),
        "tools": tools(),
    }
    return Problem(orders=orders, **cell | fields)


def tools(*special):
    """The tools `a` to `h`, with `special` in place of their namesakes."""
    return tuple(({id: Tool(id) for id in "abcdefgh"} | {tool.id: tool for tool in special}).values())


def keys(text):
    """`keys("4,1,1 6,1,1")` gives those two loads."""
    return [LoadKey(order, step, int(part)) for order, step, part in (key.split(",") for key in text.split())]


def worked_example():
    return read_problem(WORKED_EXAMPLE)
