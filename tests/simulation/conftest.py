import pytest

from shopfloor.office.what_if import replicating
from tests.shop import make_order, operation
from tests.simulation.cells import outcome


@pytest.fixture
def busy_cell(cell):
    """It has an order mix: 15 hours that fall due on one day."""
    make_order(cell, "A", 2, [operation(minutes=150, tools=["T1", "T3"])])
    make_order(cell, "B", 5, [operation(minutes=120, fixture="B", tools=["T4", "W"])])
    return cell


@pytest.fixture
def quick_simulation(monkeypatch):
    """Stands in for the process that simulates: each pallet place gives 10 spindle hours. Lists the seeds it ran."""
    seeds = []

    def reports(scenarios, method, days, seed):
        seeds.append(seed)
        yield 0.5
        yield [
            outcome(
                spindle_hours=10 * one.pallet_places + seed,
                night_hours=sum(not shift.operators for shift in one.week),
                insertions={"T3": 9},
            )
            for one in scenarios
        ]

    monkeypatch.setattr(replicating, "reports", reports)
    return seeds
