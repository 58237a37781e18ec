import json
from dataclasses import replace

import pytest

from planning.rulebook.model.problem import LoadState, OpenLoad, PreviousStart, Span, Tool
from planning.rulebook.saying import code_of, worded
from shopfloor.engine import Stop, plan_from_json, plan_to_json, solve
from tests.engine.builders import at, keys, operation, order, problem, shifts, tools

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
    [note] = plan.notes
    assert note == "A · op 2 · part 1 is pinned to place 1 but runs in place 2: A · op 1 · part 1 must be done first."


def test_a_night_choice_that_cannot_be_kept_says_why():
    watched = order("A", operation(unattended=False), loads=(OpenLoad("1", (1,), night=True),))
    [note] = solve(problem(watched), "stepwise").notes
    assert note.startswith("A · op 1 · part 1 was chosen for the night")
    assert note.endswith("it may not run unattended.")


def sentences_of(plan):
    waits = (load.wait_reason for load in plan.loads if load.wait_reason)
    return [*waits, *(entry.reason for entry in (*plan.late, *plan.unplanned)), *plan.notes, plan.why_changed]


@pytest.fixture
def plan_with_every_kind_of_sentence():
    chosen = order("N", operation(unattended=False), loads=(OpenLoad("1", (1,), night=True),))
    previous = tuple(PreviousStart(key, at(60 * place)) for place, key in enumerate(keys("N,1,1 A,1,1")))
    endless = order("E", operation(minutes=400), quantity=30)
    cell = problem(chosen, order("A", due=30), previous=previous)
    cut_short = solve(problem(endless, shifts=shifts(2)), "due-date", partial=True)
    return replace(solve(cell, stop=Stop(iterations=500)), unplanned=cut_short.unplanned)


def test_a_plan_that_is_read_back_has_its_codes_again(plan_with_every_kind_of_sentence):
    written = plan_with_every_kind_of_sentence
    read = sentences_of(plan_from_json(json.loads(json.dumps(plan_to_json(written)))))
    assert {one.key.partition(".")[0] for one in read} == {"wait", "late", "engine", "unkept", "old_sequence"}
    assert [worded(**code_of(one)) for one in read] == sentences_of(written)


@pytest.mark.parametrize("said", [None, "by hand", [1, 2, 3], {"code": 1}])
def test_a_plan_file_without_codes_keeps_its_text(said):
    read = plan_from_json(
        {"loads": [], "tasks": [], "notes": ["One"], "why_changed": "Two"}
        | {"notes_said": said, "why_changed_said": said}
    )
    assert [(one, code_of(one)) for one in sentences_of(read)] == [("One", None), ("Two", None)]
