import pytest
from axe_playwright_python.sync_playwright import Axe
from django.utils import timezone
from playwright.sync_api import expect

from shopfloor.demo.plant_cell import create_plant_cell
from shopfloor.floor.agenda import open_steps
from shopfloor.runs.queue import request_plan
from tests.bookings.floor import do
from tests.browser.crew import Operator
from tests.browser.test_every_screen import AXE, SPILLS
from tests.conftest import staffed
from tests.link.machine import Machine, MockAgent
from tests.shop import ZONE, at

pytestmark = [pytest.mark.django_db(transaction=True), pytest.mark.long]


@pytest.fixture
def agent():
    mock = MockAgent()
    mock.start()
    yield mock
    mock.stop()


def test_a_linked_machine_books_asks_and_raises_the_alarm(users, clock, open_as, agent, shot):
    clock.move_to(at("2027-01-11 14:00"))
    cell = staffed(create_plant_cell(ZONE, timezone.now()), users)
    type(cell).objects.update(search_seconds=0.1)
    request_plan(cell, "First plan")
    desk, terminal = open_as("admin", 1440, 900), open_as("operator", 1280, 800)
    operator, faults = Operator(terminal, cell, clock), []

    def look(page, name):
        page.evaluate("document.querySelector('#board')?.scrollTo(0, 0)")  # A click may have scrolled it.
        shot(page, f"link-{name}")
        faults.extend((name, one["id"]) for one in Axe().run(page, options=AXE).response["violations"])
        faults.extend((name, text) for text in page.evaluate(SPILLS))

    agent.say(ControllerMode="AUTOMATIC", Execution="READY", Program="O9000")
    desk.goto("/cells/FMC/setup/link/")
    desk.get_by_label("Agent's address").fill(agent.address)
    desk.get_by_role("button", name="Test").click()
    expect(desk.get_by_text("Now: O9000")).to_be_visible()
    look(desk, "test")
    desk.get_by_role("button", name="Save").click()
    expect(desk.get_by_text("Not read yet")).to_be_visible()
    machine = Machine(cell, clock, agent)

    operator.wait_for_the_plan()
    while (step := open_steps(cell).first()).kind != "start_load":
        clock.move_to(max(step.end, timezone.now()))
        do(cell, "task", task=step.pk)
    machine.start(step.load.operation.program)
    machine.wait(2)
    terminal.goto("/cells/FMC/terminal/")
    expect(terminal.locator("#machine")).to_contain_text(f"Cutting order {step.load.name}")
    look(terminal, "cutting")

    machine.wait(15)
    machine.alarm("2041", "Spindle overload")
    machine.say(Execution="STOPPED")
    machine.lists(("9999", 110))
    for page in (terminal, desk):
        expect(page.get_by_role("alert").filter(has_text="2041 Spindle overload")).to_be_visible()
    expect(terminal.locator("#question")).to_contain_text(f"Is {step.load.name} finished?")
    look(terminal, "question")
    look(desk, "state")
    terminal.get_by_role("button", name="It will go on").click()
    expect(terminal.locator("#question")).to_have_count(0)

    agent.condition("Normal")
    machine.cut(step.load.operation.minutes, step.load.operation.program)
    expect(terminal.locator("#last")).to_contain_text(f"Finished cutting {step.load.name}")
    expect(terminal.locator(".alert")).to_have_count(0)
    machine.cut(10, "O9000")
    terminal.get_by_role("button", name="Choose the load").click()
    expect(terminal.get_by_role("dialog")).to_contain_text("Which load was program O9000?")
    look(terminal, "which-load")
    terminal.get_by_role("button", name="This program is never a load").click()
    expect(terminal.locator("#question")).to_have_count(0)

    clock.shift(60)
    expect(terminal.locator("#machine")).to_contain_text("Book starts and ends by hand")
    look(terminal, "down")
    for path in ("results/", "setup/link/alerts/", "terminal/magazine/"):
        desk.goto(f"/cells/FMC/{path}")
        look(desk, path.replace("/", "-"))
    assert faults == []
