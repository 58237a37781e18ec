import pytest

from planning.rulebook.model.problem import LoadState, OpenLoad, Span, Tool
from shopfloor.engine import solve
from tests.engine.builders import at, operation, order, problem, shifts, tools

DAYS_ONLY = shifts(3, (("day", 0, 480, 1),))
CLAMPED = (OpenLoad("1", (1,), LoadState.CLAMPED),)
WORN = tools(Tool("a", life_minutes=60, life_left=5))


def refused(until, **fields):
    return order("A", loads=(OpenLoad("1", (1,), not_before=at(until)),), **fields)


@pytest.mark.parametrize(
    ("cell", "reason"),
    [
        (problem(order("A")), "Waits for the operator to clamp it"),
        (problem(order("A", operation(tools="c"), loads=CLAMPED)), "Waits for tool c to be changed"),
        (
            problem(order("A", operation(tool_minutes={"a": 10}), loads=CLAMPED), tools=WORN),
            "Waits for tool a to be refurbished",
        ),
        (problem(order("A", operation("1"), operation("2"))), "Waits for the part to be refixtured after operation 1"),
        (problem(order("A", quantity=2)), "Waits for its set-up, which holds part 1"),
        (problem(order("A"), order("B"), fixtures={"F": 1}), "Waits for a free fixture F"),
        (problem(order("A"), order("B"), pallet_places=1), "Waits for a free pallet place"),
        (problem(order("A"), start=at(500)), "Nobody is there to clamp until Tue 06:00"),
        (
            problem(order("A", operation(tools="c"), loads=CLAMPED), start=at(500)),
            "Nobody is there to change tool c until Tue 06:00",
        ),
        (
            problem(order("A", operation(unattended=False)), start=at(415)),
            "May not run unattended, so it waits until Tue 06:00",
        ),
        (problem(order("A"), downtime=(Span(at(0), at(120)),)), "The machine is down until Mon 16:00"),
        (
            problem(order("A"), downtime=(Span(at(30), at(120)),)),
            "Would not finish before the downtime, which lasts until Mon 16:00",
        ),
        (problem(order("A"), start=at(500), shifts=DAYS_ONLY), "The machine is off until Tue 14:00"),
        (
            problem(order("A"), start=at(430), shifts=DAYS_ONLY),
            "Would not finish before the machine is switched off, so it waits until Tue 14:00",
        ),
        (problem(refused(120)), "Refused until Mon 16:00"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_wait_says_why(cell, reason):
    assert solve(cell, "due-date").loads[-1].wait_reason == reason


@pytest.mark.parametrize(
    ("cell", "reason"),
    [
        (problem(order("A", due=-60)), "Was already overdue"),
        (problem(order("A", due=60)), "Cannot be ready before Mon 15:10 even if it goes first"),
        (problem(refused(120, due=100)), "One of its loads is refused until Mon 16:00"),
        (problem(order("A", due=100), downtime=(Span(at(0), at(120)),)), "with the machine down until Mon 16:00"),
        (problem(order("A", due=100), order("B", due=90)), "1 h of other work runs first (order B)"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_late_order_says_why(cell, reason):
    [late] = solve(cell, "due-date").late
    assert late.order == "A"
    assert reason in late.reason


def test_a_pin_that_cannot_be_kept_says_why():
    loads = (OpenLoad("1", (1,)), OpenLoad("2", (1,), pin=0))
    plan = solve(problem(order("A", operation("1"), operation("2"), loads=loads), order("B", due=0)), "stepwise")
    assert plan.notes == ("<A,2,1> is pinned to place 1 but runs in place 2: <A,1,1> must be done first.",)


def test_a_night_choice_that_cannot_be_kept_says_why():
    watched = order("A", operation(unattended=False), loads=(OpenLoad("1", (1,), night=True),))
    [note] = solve(problem(watched), "stepwise").notes
    assert note.startswith("<A,1,1> was chosen for the night")
    assert note.endswith("it may not run unattended.")
