import pytest
from django.utils import timezone

from shopfloor.floor.agenda import sequence
from shopfloor.terminal.cards.now import Now
from tests.bookings.floor import API, do, step, work
from tests.shop import MONDAY, at, make_released, operation, plan_now


def now(cell):
    return Now(cell, timezone.now())


def test_the_terminal_leads_through_a_load_and_says_what_it_waits_for(cell, clock):
    order = make_released(cell, "A")
    plan_now(cell)
    assert (now(cell).task.title, now(cell).task.pallet) == ("Clamp order A · op 10 · part 1", 1)

    clock.move_to(at("2027-01-11 08:10"))
    work(order, "clamp")
    assert now(cell).task.title.startswith("Start order A")

    work(order, "start_load")
    clock.move_to(at("2027-01-11 08:25"))
    waiting = now(cell)
    assert (waiting.next_step.kind, waiting.spindle.minutes_left, waiting.spindle.percent_cut) == ("unclamp", 45, 25)
    assert "is being cut" in waiting.waiting_for

    clock.move_to(at("2027-01-11 09:10"))
    assert (now(cell).next_step.kind, now(cell).waiting_for) == ("end_load", "")


def test_the_machine_stands_still_at_the_first_load_that_is_not_ready(cell, api):
    for number, fixture in zip("ABC", "AAB", strict=True):
        make_released(cell, number, operations=[operation(fixture=fixture)])
    plan_now(cell)
    first, second, third = (start.load for start in sequence(cell))
    work(first.order, "clamp start_load")
    work(second.order, "clamp")

    standstill = api.get(f"{API}/floor/").json()["standstill"]

    assert standstill["at"] == "2027-01-11T10:00:00+01:00"
    assert standstill["why"] == f"Order {third.name} is not clamped yet."


@pytest.mark.parametrize(
    ("more", "why"),
    [({"tool_minutes": {"T1": 40}}, "Tool T1 will be worn out."), ({"unattended": False}, "may not run unattended")],
)
def test_a_clamped_load_does_not_keep_the_machine_going_if_it_cannot_run(cell, clock, more, why):
    clock.move_to(at("2027-01-11 20:50"))
    cell.tools.filter(code="T1").update(life_minutes=50)
    work(make_released(cell, "A", operations=[operation(tool_minutes={"T1": 40})]), "clamp start_load")
    work(make_released(cell, "B", operations=[operation(**more)]), "clamp")
    plan_now(cell)

    assert now(cell).spindle.standstill.at == at("2027-01-11 21:50")
    assert why in now(cell).spindle.standstill.why


def test_a_clamp_is_offered_early_on_a_pallet_of_its_own(cell):
    make_released(cell, "A")
    make_released(cell, "B")
    plan_now(cell)

    assert [(task.step.kind, task.pallet) for task in (now(cell).task, *now(cell).early)] == [
        ("clamp", 1),
        ("clamp", 2),
    ]


def test_a_clamp_is_not_offered_early_where_it_takes_the_fixture_of_an_earlier_one(cell):
    cell.fixtures.update(count=1)
    make_released(cell, "A")
    make_released(cell, "B")
    plan_now(cell)

    assert now(cell).early == []


def test_a_change_is_not_offered_while_an_earlier_load_needs_the_tool_that_it_takes_out(cell):
    type(cell).objects.update(magazine_slots=2)
    first = make_released(cell, "A", operations=[operation(tools=["T1", "T2"])], cell_due=MONDAY)
    make_released(cell, "B", operations=[operation(tools=["T3"])])
    plan_now(cell, "due-date")
    do(cell, "task", task=step(cell, "prepare_tool").pk)
    assert "change_tool" not in [task.kind for task in now(cell).possible]

    work(first, "clamp start_load end_load")

    assert "change_tool" in [task.kind for task in now(cell).possible]
