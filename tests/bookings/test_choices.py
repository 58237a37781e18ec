import pytest

from planning.rulebook.saying import Refused
from shopfloor.floor.agenda import sequence
from tests.bookings.floor import API, do, load_of, replan_asked, stored_state, work
from tests.shop import MONDAY, at, make_released, operation, plan_now


@pytest.fixture
def orders(cell):
    released = {number: make_released(cell, number) for number in "ABCD"}
    plan_now(cell)
    return released


def line(cell):
    return [step.load for step in sequence(cell)]


def test_a_pin_holds_through_replans_and_moves_up_as_loads_start(cell, orders):
    first = line(cell)[0]
    do(cell, "pin", load=first.pk, place=3)
    plan_now(cell)
    assert line(cell).index(first) == 2

    work(line(cell)[0].order, "clamp start_load")
    plan_now(cell)

    assert line(cell).index(first) == 1


def test_a_pin_is_spent_when_its_load_starts(cell, orders):
    last = line(cell)[-1]
    do(cell, "pin", load=last.pk, place=1)

    work(last.order, "clamp start_load")

    assert not cell.loads.filter(pin__isnull=False).exists()


def test_moving_a_load_past_a_pinned_one_changes_their_places(cell, orders):
    first, second = line(cell)[:2]
    do(cell, "accept", load=first.pk)

    do(cell, "pin", load=second.pk, place=1)
    plan_now(cell)

    assert line(cell)[:2] == [second, first]


def test_a_load_cannot_be_moved_ahead_of_its_earlier_operation(cell):
    order = make_released(cell, "A", operations=[operation("10"), operation("20")])
    plan_now(cell)

    with pytest.raises(Refused, match="Operation 10 of part 1 must be cut first"):
        do(cell, "pin", load=load_of(order, "20").pk, place=1)


def test_a_refused_load_waits_for_the_next_shift_until_the_refusal_is_taken_back(cell, orders):
    load = line(cell)[0]

    do(cell, "refuse", load=load.pk, reason="Burr on the casting")
    assert plan_now(cell).plan.loads[-1].start == at("2027-01-11 14:00")
    assert line(cell)[-1] == load

    do(cell, "clear", load=load.pk)
    assert plan_now(cell).plan.loads[-1].end < at("2027-01-11 14:00")


def test_a_refusal_needs_a_reason(cell, orders, api):
    assert api.post(f"{API}/choices/refuse/", {"load": line(cell)[0].pk}).json()["errors"][0]["field"] == "reason"


def test_a_choice_for_the_night_holds_for_that_night_only(cell, clock):
    clock.move_to(at("2027-01-11 19:00"))
    chosen = make_released(cell, "N", operations=[operation(fixture="B")])
    make_released(cell, "A", 4)

    do(cell, "night", load=load_of(chosen).pk)
    run = next(load for load in plan_now(cell).plan.loads if load.key.order == "N")
    assert run.end > at("2027-01-11 22:00")

    clock.move_to(at("2027-01-12 06:00"))
    assert all(order.loads is None for order in plan_now(cell).problem.orders)


def test_a_load_that_needs_watching_cannot_be_chosen_for_the_night(cell):
    order = make_released(cell, "A", operations=[operation(unattended=False)])

    with pytest.raises(Refused, match="may not run unattended"):
        do(cell, "night", load=load_of(order).pk)


def test_the_consequence_is_shown_and_nothing_is_stored(cell, api):
    order = make_released(cell, "A", cell_due=MONDAY)
    plan_now(cell)
    before = stored_state(cell)
    refusal = {"load": load_of(order).pk, "reason": "Tomorrow", "until": "2027-01-12T06:00:00+01:00"}

    found = api.post(f"{API}/choices/refuse/preview/", refusal).json()

    assert (found["before"]["late_minutes"], found["after"]["late_minutes"]) == (0, 9 * 60)
    assert found["newly_late"] == ["A"]
    assert stored_state(cell) == before
    assert not cell.bookings.exists()
    assert not replan_asked(cell)


def test_step_by_step_an_accepted_load_stays_and_a_rejected_one_gives_way(cell, orders):
    first, second = line(cell)[:2]
    with pytest.raises(Refused, match="suggests another load"):
        do(cell, "accept", load=second.pk)

    do(cell, "accept", load=first.pk)
    assert not replan_asked(cell)
    do(cell, "reject", load=second.pk, reason="Not yet")
    plan_now(cell)

    assert line(cell)[0] == first
    assert line(cell)[1] != second
