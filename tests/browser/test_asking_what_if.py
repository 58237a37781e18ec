import pytest
from playwright.sync_api import expect

from fmccell.processes.embedded import start_worker
from shopfloor.simulation.run import simulate
from tests.shop import make_order, operation


@pytest.fixture
def studies_worker(worker, monkeypatch):
    """It simulates on its own thread: a process of low priority could take any time beside other tests."""

    def reports(scenarios, method, days, seed):
        yield [simulate(scenario, method, days, seed, iterations=500) for scenario in scenarios]

    monkeypatch.setattr("shopfloor.office.what_if.replicating.reports", reports)
    running = start_worker("studies")
    yield
    running.stop()


@pytest.mark.long
def test_a_planner_learns_what_a_night_operator_would_bring(cell, open_as, studies_worker, shot):
    make_order(cell, "A", 4, [operation(minutes=90, tools=["T1", "T3"], unattended=False)])
    make_order(cell, "B", 3, [operation(minutes=100, fixture="B", tools=["T4", "W"], unattended=False)])
    page = open_as("planner")
    page.goto("/cells/C1/what-if/")
    page.get_by_label("Machining hours ordered a day").fill("30")
    page.get_by_label("Working days").fill("2")
    page.get_by_label("Replications").fill("2")
    shot(page, "what-if-question")
    page.get_by_role("button", name="Simulate").click()
    expect(page.get_by_role("heading", name="With an operator at night")).to_be_visible()
    expect(page.get_by_text("With an operator at night, the cell cuts")).to_be_visible()
    expect(page.get_by_role("img")).to_have_count(6)
    expect(page.get_by_role("heading", name="Unattended hours")).to_have_count(0)  # None are left to compare.
    shot(page, "what-if-answer")
