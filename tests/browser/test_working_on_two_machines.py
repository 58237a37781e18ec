"""Two operators at two terminals work a shift on two machines, of which one breaks down."""

import pytest
from django.utils import timezone
from playwright.sync_api import expect

from shopfloor.floor.agenda import open_steps, sequence
from shopfloor.runs.queue import request_plan
from tests.browser.crew import SMALLEST_TARGET, Operator
from tests.shop import add_machine, at, make_released, operation

pytestmark = pytest.mark.django_db(transaction=True)


def title(operator):
    return operator.page.locator("#task h1").inner_text()


def work_until(crew, text):
    """Whoever is shown a task that can be done, does it."""
    cell, end = crew[0].cell, at(text)
    crew[0].wait_for_the_plan()
    while (due := open_steps(cell).first()) and due.start < end:
        for operator in crew:
            operator.look_at(due.start)
        ready = [operator for operator in crew if operator.page.locator("#task button.big").count()]
        assert ready, [title(operator) for operator in crew]
        assert len({title(operator) for operator in ready}) == len(ready)
        ready[0].book(ready[0].page.locator("#task button.big").inner_text(), "#task")
        crew = crew[::-1]
        crew[0].wait_for_the_plan()
    crew[0].look_at(end)


@pytest.mark.long
def test_the_work_of_a_machine_that_breaks_down_moves_to_the_other(cell, clock, open_as, shot):
    add_machine(cell, "M2", ["T3", "T4"])
    cell.shift_patterns.filter(operators=1).update(operators=2)
    for number, fixture, tool in ("A", "A", "T1"), ("B", "B", "T3"):
        make_released(cell, number, 2, [operation(minutes=40, fixture=fixture, tools=[tool])])
    request_plan(cell, "First plan")
    one, other = crew = [Operator(open_as("operator", 1280, 800), cell, clock) for _ in range(2)]

    for operator in crew:
        operator.look_at(timezone.now())
    assert sorted(title(operator)[:16] for operator in crew) == ["M1 Clamp order A", "M2 Clamp order B"]
    assert other.page.evaluate(SMALLEST_TARGET) >= 48
    work_until(crew, "2027-01-11 08:20")
    one.look_at(timezone.now())
    expect(one.page.locator("#machine-2")).to_contain_text("20 min left")

    one.tap("Machine down")
    one.page.locator("#dialog").get_by_role("button", name="M2").click()
    one.book("24 hours")
    expect(one.page.locator("#machine-2")).to_contain_text("Down until about Tue 08:20")
    one.book("Take it out", "#machine-2")
    other.look_at(timezone.now())
    shot(other.page, "terminal-two-machines")
    assert {step.machine for step in sequence(cell)} == {1}

    work_until(crew, "2027-01-11 13:00")
    other.look_at(timezone.now())
    other.book("Up again", "#machine-2")
    other.wait_for_the_plan()
    assert list(cell.orders.values_list("status", "good")) == [("finished", 2)] * 2
    assert [event.details["machine"] for event in cell.events.filter(kind="load_done")] == ["M1"] * 4
    assert cell.magazine.filter(tool__code="T3").count() == 2
