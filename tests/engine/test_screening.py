import pytest

from planning.rulebook.model.problem import LoadState, OpenLoad, Tool
from shopfloor.engine import METHODS, ProblemError, Stop, Unplanned, solve
from tests.engine.builders import DAY, at, keys, operation, order, problem, shifts, tools

SOUND = order("B", operation(tools="b", fixture="G"))
BROKEN_A = tools(Tool("a", out_of_service=True))
DAYS_ONLY = shifts(3, (("day", 0, 480, 1),))


def planned(plan):
    return sorted(load.key for load in plan.loads)


def live(state):
    return order("A", quantity=2, loads=(OpenLoad("1", (1,), state), OpenLoad("1", (2,))))


@pytest.mark.parametrize(
    ("faulty", "cell", "cause"),
    [
        ({"tools": "az"}, {}, "Tool z is unknown"),
        ({"tools": "c"}, {"tools": tools(Tool("c", out_of_service=True))}, "Tool c is out of service"),
        ({"tools": "cdefg"}, {}, "Its tools need 5 slots, but the magazine has only 4"),
        (
            {"tools": "cdef"},
            {"tools": tools(Tool("a", permanent=True))},
            "Its tools need 4 slots, but the magazine has only 3 beside the permanent tools",
        ),
        ({"fixture": "Z"}, {}, "The cell has no fixture Z"),
        ({"fixture": "Z"}, {"fixtures": {"F": 1, "G": 1, "Z": 1}, "fixtures_out": {"Z": 1}}, "Every fixture Z is out"),
        ({"minutes": 481}, {"shifts": DAYS_ONLY}, "No shift is long enough for 481 minutes"),
        ({"minutes": 961, "unattended": False}, {}, "No attended shift is long enough for 961 minutes"),
        (
            {"tools": "c", "tool_minutes": {"c": 41}},
            {"tools": tools(Tool("c", life_minutes=20, copies=2))},
            "One load cuts 41 minutes with tool c, whose whole life is 40",
        ),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_an_order_that_cannot_be_planned_is_named_with_operation_and_cause(faulty, cell, cause):
    cell = problem(order("A", operation("10"), operation("20", **faulty), quantity=2), SOUND, **cell)
    with pytest.raises(ProblemError, match=f"^Order A, operation 20: {cause}"):
        solve(cell, "stepwise")
    plan = solve(cell, "stepwise", partial=True)
    assert planned(plan) == keys("B,1,1")
    assert [(entry.order, entry.operation) for entry in plan.unplanned] == [("A", "20")]


@pytest.mark.parametrize(
    ("calendar", "cause"),
    [
        ((), "The calendar has no shifts"),
        (shifts(1, (("yesterday", -600, -100, 1),)), "The calendar has no shifts"),
        (shifts(2, (("night", 0, 480, 0),)), "No shift has an operator"),
        (shifts(2, (("visit", 0, 5, 1), ("night", 5, 480, 0))), "No attended shift is long enough to clamp"),
    ],
)
def test_a_calendar_in_which_nothing_can_be_done_is_named(calendar, cause):
    cell = problem(live(LoadState.MACHINED), shifts=calendar)
    with pytest.raises(ProblemError, match=f"^Order A: {cause}"):
        solve(cell)
    assert solve(cell, partial=True).tasks == ()


def test_a_load_refused_beyond_the_calendar_is_named():
    with pytest.raises(ProblemError, match="Order A, operation 1: Refused until 10 Feb 2027"):
        solve(problem(order("A", loads=(OpenLoad("1", (1,), not_before=at(30 * DAY)),))))


def test_a_blocked_order_finishes_only_what_is_on_its_pallet():
    blocked = order("A", quantity=2, loads=live(LoadState.CLAMPED).loads, blocked="Material is missing")
    plan = solve(problem(blocked, SOUND), "due-date", partial=True)
    assert planned(plan) == keys("A,1,1 B,1,1")
    assert plan.unplanned == (Unplanned("A", "", "Material is missing"),)


def test_a_machined_load_is_unclamped_although_its_tool_broke():
    plan = solve(problem(live(LoadState.MACHINED), tools=BROKEN_A), "stepwise", partial=True)
    assert [(task.kind, task.load) for task in plan.tasks] == [("unclamp", ("A", "1", 1))]


def test_a_clamped_load_that_cannot_be_cut_keeps_its_fixture_from_others():
    cell = problem(
        live(LoadState.CLAMPED), order("C", operation(tools="b")), SOUND, tools=BROKEN_A, fixtures_out={"F": 1}
    )
    plan = solve(cell, "stepwise", partial=True)
    assert planned(plan) == keys("B,1,1")
    assert plan.unplanned[1] == Unplanned("C", "1", "The last fixture F holds load <A,1,1>, which cannot be cut")


@pytest.mark.parametrize("method", METHODS)
def test_work_beyond_the_calendar_is_named_and_the_rest_is_planned(method):
    cell = problem(order("A", operation(minutes=200), quantity=50), order("B", due=DAY), shifts=DAYS_ONLY)
    with pytest.raises(ProblemError, match="Order A, operation 1: The shifts end on 13 Jan 2027 at 22:00"):
        solve(cell, method, Stop(iterations=100))
    plan = solve(cell, method, Stop(iterations=100), partial=True)
    assert [entry.order for entry in plan.unplanned] == ["A"]
    assert ("B", "1", 1) in planned(plan)
    assert plan.figures.loads >= 6


def test_material_that_comes_too_late_is_named_beside_a_missing_fixture():
    cell = problem(order("A", operation(fixture="Z"), ready_at=at(30 * DAY)))
    with pytest.raises(ProblemError, match="The cell has no fixture Z; It cannot be clamped before 10 Feb 2027"):
        solve(cell, "due-date")
