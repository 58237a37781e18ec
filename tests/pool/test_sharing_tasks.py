import pytest
from django.utils import timezone

from shopfloor.bookings.book import book
from shopfloor.bookings.routine.work import do_task
from shopfloor.floor.claims import Person, take
from shopfloor.terminal.cards.now import Now
from tests.bookings.floor import API, do, step, undo_last
from tests.pool.test_booking_on_machines import one_for_each
from tests.shop import make_released, operation, plan_now

EARLY, LATE = Person("early", "early"), Person("late", "late")


@pytest.fixture
def cell(cell):
    cell.shift_patterns.filter(operators=1).update(operators=2)
    list(one_for_each(cell))
    plan_now(cell)
    return cell


def now(cell, person):
    return Now(cell, timezone.now(), person)


def test_two_operators_keep_to_tasks_of_their_own_through_a_replan(cell):
    def works():
        return [now(cell, person).next_step.work for person in (EARLY, LATE)]

    first = works()
    plan_now(cell)
    assert works() == first
    assert first[0] != first[1]


def test_a_third_is_told_to_wait(cell):
    assert now(cell, EARLY).task
    assert now(cell, LATE).task
    assert now(cell, Person("third", "third")).waiting_for


def test_a_task_is_taken_over_and_its_holder_sent_elsewhere(cell):
    task = now(cell, EARLY).next_step
    take(cell, LATE, task, timezone.now())
    assert now(cell, LATE).next_step == task != now(cell, EARLY).next_step


def test_the_task_of_somebody_who_has_gone_passes_to_a_colleague(cell, clock):
    left = now(cell, EARLY).next_step
    book(cell, "late", do_task, task=now(cell, LATE).next_step.pk)
    do(cell, "work", kind="start_load", load=cell.loads.get(state="clamped").pk)
    assert now(cell, LATE).next_step != left
    clock.shift(25 * 60)
    assert now(cell, LATE).next_step == left
    assert now(cell, EARLY).away


def test_the_api_gives_each_name_its_task(cell, api):
    tasks = [api.get(f"{API}/floor/?operator={name}").json()["task"] for name in ("one", "two", "one")]
    assert tasks[0] == tasks[2] != tasks[1]


def test_alone_in_a_shift_nothing_is_held(cell):
    cell.shift_patterns.filter(operators=2).update(operators=1)
    assert now(cell, EARLY).next_step == now(cell, LATE).next_step
    assert not cell.claims.exists()


def test_a_task_that_the_terminal_gave_out_of_turn_asks_for_no_new_plan(cell):
    make_released(cell, "C", operations=[operation(tools=["T5"], machines=("M1",))])
    plan_now(cell)
    ahead = step(cell, "clamp", load__order__number="C")
    assert do(cell, "task", task=ahead.pk).deviation == "out_of_order"
    undo_last(cell)
    take(cell, LATE, ahead, timezone.now())
    assert do(cell, "task", task=ahead.pk).deviation == ""
