"""The operators are there from minute 0 to 480, and come back at 960."""

import json
from dataclasses import replace

import pytest

from planning.rulebook.model.plan import PlannedArticle, TaskKind
from planning.rulebook.model.problem import FirstArticle, LoadState, OpenLoad, ProblemError
from shopfloor.engine import METHODS, Stop, plan_from_json, plan_to_json, read_problem, solve, validate
from shopfloor.engine.explaining.printout import printout
from tests.engine.builders import CASES, at, keys, operation, order, problem, shifts
from tests.engine.tombstones import tombstones

each_method = pytest.mark.parametrize("method", METHODS)
CLAMPED = LoadState.CLAMPED
WAITS = "Waits for the first article of order A, operation 1, which is expected to pass"


def lot(*loads, id="A", quantity=2, due=4000, first_articles=(), **step):
    step = operation(**{"inspect_minutes": 45, "setups": 2} | step)
    return order(id, step, quantity=quantity, due=due, loads=loads or None, first_articles=first_articles)


def part(number, state=LoadState.WAITING, **fields):
    return OpenLoad("1", (number,), state, **fields)


def measured(minute):
    return (FirstArticle("1", (1,), at(minute)),)


def solved(cell, method="best", **options):
    return solve(cell, method, Stop(iterations=500), threads=1, **options)


def starts(plan):
    return {f"{load.key.order}{load.key.part}": load.start for load in plan.loads}


def clamps(plan):
    return [task.start for task in plan.tasks if task.kind is TaskKind.CLAMP]


@each_method
def test_the_rest_of_the_lot_and_the_next_operation_are_clamped_after_the_pass(method):
    steps = operation(inspect_minutes=45, setups=2), operation("2", fixture="G")
    cell = problem(order("A", *steps, quantity=2))

    plan = solved(cell, method)

    assert plan.first_articles == (PlannedArticle("A", "1", (1,), *keys("A,1,1"), at(120)),)
    assert clamps(plan)[:2] == [at(0), at(120)]
    assert plan.loads[1].wait_reason == f"{WAITS} Mon 16:00"
    assert plan_from_json(json.loads(json.dumps(plan_to_json(plan)))) == plan
    assert "Cut first article <A,1,1>" in printout(cell, plan, 100)


@each_method
def test_a_verdict_that_comes_in_the_morning_leaves_the_tombstones_to_other_work(method):
    held = lot(part(2), part(3), first_articles=measured(481))
    cell = tombstones(held, order("B", operation(minutes=100, setups=4), quantity=4, due=900), start=at(400))

    plan = solved(cell, method)

    alone = solved(replace(cell, orders=cell.orders[1:]), method)
    assert plan.figures.first_night_minutes == alone.figures.first_night_minutes > 0
    assert min(task.start for task in plan.tasks if task.load.order == "A") >= at(960)


def test_an_article_that_cannot_end_before_the_operators_leave_waits_for_the_morning():
    plan = solved(problem(lot(), start=at(430)))
    assert (plan.loads[0].start, plan.loads[0].wait_reason) == (
        at(960),
        "A first article is cut with somebody there, so it waits until Tue 06:00",
    )


def test_an_order_that_its_inspection_makes_late_says_so():
    [late] = solved(problem(lot(due=150))).late
    assert late.reason.startswith(f"{WAITS} Mon 16:00")


def test_a_reserve_brings_the_article_forward_where_the_night_depends_on_it():
    cell = problem(lot(quantity=3, minutes=120), order("B", operation(minutes=100, fixture="G"), quantity=3, due=700))
    assert solved(replace(cell, reserve_minutes=60)).first_articles[0].passes_at <= at(480 - 60)


@each_method
def test_loads_that_are_clamped_together_go_together_and_in_attended_time(method):
    cell = tombstones(lot(part(1, CLAMPED, unit=1), part(2, CLAMPED, unit=2), part(3)), start=at(400))

    plan = solved(cell, method)

    assert sorted(starts(plan).values())[:2] == [at(960), at(1020)]
    assert starts(plan)["A3"] >= plan.first_articles[0].passes_at
    assert ["is clamped beside the first article" in note for note in plan.notes] == [True]


@each_method
def test_two_tombstones_with_a_resumed_article_each_do_not_wait_for_each_other(method):
    named = (FirstArticle("1", (1,)),)
    a = lot(part(1, CLAMPED, unit=1, minutes_left=9), part(2, CLAMPED, unit=3), first_articles=named)
    b = lot(part(1, CLAMPED, unit=4, minutes_left=9), part(2, CLAMPED, unit=2), first_articles=named, id="B")

    plan = solved(tombstones(a, b), method)

    assert min(starts(plan)["A2"], starts(plan)["B1"]) >= max(one.passes_at for one in plan.first_articles)


def test_a_tombstone_that_is_held_up_by_a_clamped_load_is_named():
    held = lot(part(2, CLAMPED, unit=1), first_articles=measured(500))
    plan = solved(tombstones(held, order("B", loads=(part(1, CLAMPED, unit=2),))))

    assert min(starts(plan).values()) == at(960)
    assert plan.notes[0].startswith(
        "Pallet 1 holds order A · op 1 · part 2: it waits for the first article of order A, operation 1"
    )


@each_method
def test_a_pin_and_a_night_mark_give_way_and_the_later_pins_keep_the_night(method):
    held = lot(part(2, pin=0), part(3, night=True), first_articles=measured(500))
    others = (order(name, operation(fixture="G"), loads=(part(1, pin=pin),)) for name, pin in (("B", 2), ("C", 1)))

    plan = solved(problem(held, *others, start=at(450)), method)

    assert [load.key.order for load in plan.loads if load.start < at(960)] == ["C", "B"]
    assert [note.split(": ")[-1] for note in plan.notes] == [
        "it waits for the first article of order A, operation 1."
    ] * 2


def test_work_behind_an_article_that_cannot_be_watched_or_cannot_pass_is_left_out():
    too_long, never = lot(minutes=1000), lot(part(2), id="B", first_articles=measured(9000))
    plan = solved(problem(too_long, never, order("C"), shifts=shifts(2)), partial=True)

    assert list(starts(plan)) == ["C1"]
    assert [entry.reason[:27] for entry in plan.unplanned] == [
        "A first article is cut with",
        "The shifts end on 13 Jan 20",
    ]


@pytest.mark.parametrize(
    ("start", "steps", "quantity", "fault"),
    [
        (430, [], 1, "the first article <A,1,1> is cut with nobody there"),
        (0, [], 2, "<A,1,2> is cut before the first article of operation 1 has passed"),
        (0, [operation("2")], 1, "<A,2,1> is clamped before the first article of operation 1 has passed"),
    ],
)
def test_a_plan_that_ignores_the_inspection_is_invalid(start, steps, quantity, fault):
    def cell(**step):
        return problem(order("A", operation(**step), *steps, quantity=quantity), start=at(start))

    assert validate(cell(inspect_minutes=45), solved(cell())) == [f"Rule 7: {fault}"]


@pytest.mark.parametrize(
    ("wrong", "message"),
    [
        (lot(inspect_minutes=-1), "inspect_minutes must be between 0 and"),
        (lot(first_articles=measured(0) * 2), "first_articles lists operation 1 more than once"),
        (lot(first_articles=(FirstArticle("9", (1,)),)), "names operation 9, which the order lacks"),
        (lot(first_articles=measured(0), inspect_minutes=None), "which has no inspect_minutes"),
        (lot(first_articles=(FirstArticle("1", ()),)), "parts must list part numbers"),
        (lot(part(2), first_articles=(FirstArticle("1", (1,)),)), "so it needs its measured_at"),
    ],
)
def test_first_articles_that_make_no_sense_are_refused(wrong, message):
    with pytest.raises(ProblemError, match=message):
        solved(problem(wrong))


def test_a_tombstone_shop_proves_its_new_lots_by_day_and_fills_the_night():
    plan = solve(read_problem(CASES / "inspected-1.json"), stop=Stop(iterations=10_000), threads=1)
    assert (plan.late, len(plan.first_articles)) == ((), 4)
    assert plan.figures.first_night_minutes >= 14 * 60
