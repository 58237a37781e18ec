from dataclasses import replace

import pytest

from planning.rulebook.model.figures import measure
from planning.rulebook.model.loads import open_loads
from planning.rulebook.model.problem import LoadKey, LoadState, OpenLoad, PreviousStart, Span, Weights
from shopfloor.engine.files import read_problem
from tests.engine.builders import CASES, at, operation, order, problem
from tests.engine.reading import minute, orders_of, searched, starts


def wished(id, *operations, due=5000, **wish):
    return order(id, *operations, due=due, loads=(OpenLoad("1", (1,), **wish),))


def in_force(orders):
    return tuple(PreviousStart(LoadKey(id, "1", 1), at(10 + 30 * place)) for place, id in enumerate(orders))


def with_wishes(cell, wishes):
    def loads(each):
        return tuple(replace(x, **wishes.get((each.id, x.operation, x.parts[0]), {})) for x in open_loads(each))

    return replace(cell, orders=tuple(replace(each, loads=loads(each)) for each in cell.orders))


@pytest.mark.parametrize("important", "AB")
def test_of_two_late_orders_the_one_with_priority_goes_first(important):
    cell = problem(*(order(id, due=0, priority=3 if id == important else 1) for id in "AB"))
    assert orders_of(searched(cell))[0] == important


@pytest.mark.parametrize(("weights", "expected"), [(Weights(), "ABC"), (Weights(insertion=5000), "ACB")])
def test_the_weights_decide_between_an_insertion_and_lateness(weights, expected):
    orders = (
        order(id, operation(tools=tool), due=due) for id, tool, due in zip("ABC", "aca", (70, 135, 200), strict=True)
    )
    assert orders_of(searched(problem(*orders, magazine=("a",), magazine_slots=1, weights=weights))) == expected


def test_a_pin_holds_although_it_makes_an_order_late():
    plan = searched(problem(order("A", due=70), wished("B", pin=0), wished("C", pin=99), order("D")))
    assert (orders_of(plan), plan.notes) == ("BADC", ())


def test_pins_hold_even_in_the_shortest_search():
    cell = read_problem(CASES / "standard-2.json")
    pins = {LoadKey("M109", "20", 2): 1, LoadKey("M100", "10", 1): 12, LoadKey("M107", "10", 3): 5}
    plan = searched(with_wishes(cell, {key: {"pin": pin} for key, pin in pins.items()}), iterations=1)
    assert {key: plan.loads[pin].key for key, pin in pins.items()} == {key: key for key in pins}


def test_a_pin_that_cannot_be_kept_comes_as_near_as_it_can_and_is_noted():
    blocked = problem(order("A"), wished("B", pin=0), wished("C", state=LoadState.CLAMPED), pallet_places=1)
    plan = searched(blocked)
    assert orders_of(plan) == "CBA"
    assert len(plan.notes) == 1


def test_a_load_chosen_for_the_night_waits_for_it():
    plan = searched(problem(wished("N", night=True), order("A")))
    assert (orders_of(plan), starts(plan), plan.notes) == ("AN", [10, 480], ())


def test_a_night_choice_is_still_kept_when_it_runs_after_downtime_in_that_night():
    plan = searched(problem(wished("N", night=True), downtime=(Span(at(490), at(600)),)))
    assert (starts(plan), plan.notes) == ([600], ())


def test_night_choices_are_kept_in_a_full_list():
    chosen = [LoadKey("M107", "10", 1), LoadKey("M105", "20", 1)]
    cell = with_wishes(read_problem(CASES / "standard-2.json"), {key: {"night": True} for key in chosen})
    plan = searched(cell, 20_000)
    assert [480 <= minute(load.start) < 960 for load in plan.loads if load.key in chosen] == [True, True]


def test_a_night_choice_that_cannot_be_kept_is_noted():
    plan = searched(problem(wished("N", operation(unattended=False), night=True)))
    assert "may not run unattended" in plan.notes[0]


@pytest.mark.parametrize(("due", "expected"), [(5000, "BA"), (70, "AB")])
def test_a_load_to_avoid_goes_later_unless_that_makes_it_late(due, expected):
    cell = problem(wished("A", due=due, avoid_until=at(60)), order("B", operation(tools="c"), due=6000))
    assert orders_of(searched(cell)) == expected


def test_the_next_hour_is_not_changed_for_a_small_gain():
    cell = problem(order("A"), order("B", operation(tools="c")))
    assert orders_of(searched(cell)) == "AB"
    assert orders_of(searched(replace(cell, previous=in_force("BA")))) == "BA"


def test_the_next_hour_is_changed_for_a_rush_order():
    cell = problem(order("A"), order("B"), order("R", due=70), previous=in_force("BA"))
    assert orders_of(searched(cell))[0] == "R"


def test_a_replan_starts_from_the_plan_in_force():
    cell = read_problem(CASES / "standard-4.json")
    plan = searched(cell, 30_000)
    previous = tuple(PreviousStart(load.key, load.start) for load in plan.loads)
    again, afresh = (searched(replace(cell, previous=known), iterations=1) for known in (previous, ()))
    assert [load.key for load in again.loads] == [load.key for load in plan.loads]
    assert measure(cell, again).cost < measure(cell, afresh).cost
