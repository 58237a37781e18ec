from playwright.sync_api import expect

from shopfloor.floor.agenda import sequence
from tests.bookings.floor import states
from tests.browser.crew import Operator
from tests.link.machine import clamped
from tests.shop import add_machine, at


def test_the_loads_behind_one_that_stopped_turn_to_not_run(cell, clock, open_as, shot):
    clock.move_to(at("2027-01-11 21:59"))
    for number, fixture in zip("ABCD", "AABB", strict=True):
        clamped(cell, number, fixture=fixture)
    page = open_as("operator", 1280, 800)
    operator = Operator(page, cell, clock)
    operator.wait_for_the_plan()
    loads = [start.load for start in sequence(cell)]
    operator.look_at(at("2027-01-12 06:00"))
    operator.tap("Something went differently")

    lines = page.locator(".outcomes li")
    lines.nth(1).get_by_label("Stopped halfway").check()
    expect(lines.locator(":checked[value='not run']")).to_have_count(2)
    lines.nth(3).get_by_label("Made").check()
    lines.nth(2).get_by_label("Stopped halfway").check()
    shot(page, "terminal-morning-stopped")
    operator.book("Confirm", "#dialog")

    assert states(loads) == ["machined", "clamped", "clamped", "machined"]


def test_a_stop_on_another_machine_turns_that_ones_later_loads_to_not_run(cell, clock, open_as, shot):
    add_machine(cell, tools=["T1"])
    clock.move_to(at("2027-01-11 21:59"))
    for number, fixture in zip("ABCD", "AABB", strict=True):
        clamped(cell, number, fixture=fixture)
    page = open_as("operator", 1024, 600)
    operator = Operator(page, cell, clock)
    operator.look_at(at("2027-01-12 06:00"))
    operator.tap("Something went differently")

    page.locator(".outcomes li").first.get_by_label("Stopped halfway").check()
    page.locator(".outcomes select").first.select_option("M2")
    shot(page, "terminal-morning-pool")
    expect(page.locator(".outcomes :checked[value='not run']")).to_have_count(3)
