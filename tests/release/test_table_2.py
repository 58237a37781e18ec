"""Table 2 of Slomp and Stecke (1994), from stored orders to the release."""

from datetime import date

import pytest

from tests.release.morning import API, SCREEN, X1, X2, X, in_cell, offer_on, order_of, press

HOURS_LEFT = 78  # Attended, from Monday 08:00 to the end of Friday.
TABLE = [
    # Order, ready, hours, ratio, cell due day, cumulative ready, not ready and all
    ("A", True, 6, None, None, 6, 0, 6),
    ("B", False, 4, None, None, 6, 4, 10),
    ("C", True, 10, 0.3, X, 16, 4, 20),
    ("D", False, 8, 0.9, None, 16, 12, 28),
    ("E", True, 12, 1.1, X1, 28, 12, 40),
    ("F", False, 6, 2.0, None, 28, 18, 46),
    ("G", True, 10, 2.5, X1, 38, 18, 56),
    ("H", False, 8, 4.0, None, 38, 26, 64),
]


@pytest.fixture(autouse=True)
def table(cell):
    for number, ready, hours, ratio, cell_due, *_ in reversed(TABLE):
        due, remaining = (date(2027, 1, 15), HOURS_LEFT / ratio) if ratio else (date(2027, 1, 8), None)
        order_of(cell, number, hours, cell_due, due=due, remaining_hours=remaining, erp_ready=ready)


def test_the_list_has_the_tables_order_and_columns(api):
    columns = ["order", "ready", "hours", "ratio", "cell_due"]
    columns += ["cumulative_ready_hours", "cumulative_not_ready_hours", "cumulative_hours"]
    listed = [tuple(line[name] for name in columns) for line in api.get(f"{API}daily-list/").json()["results"]]
    assert listed == [(*row[:4], row[4] and row[4].isoformat(), *row[5:]) for row in TABLE]


def test_a_alone_is_released_due_x_plus_2_at_38_hours(api):
    before = api.get(f"{API}release/").json()
    assert (before["limit_hours"], before["released_hours"]) == (40, 32)
    assert before["proposed"] == [{"order": "A", "hours": 6, "due": "2027-01-13"}]

    assert api.post(f"{API}release/", {"orders": ["A"]}).json()["released"] == before["proposed"]
    after = api.get(f"{API}release/").json()
    assert (after["released_hours"], after["proposed"]) == (38, [])


def test_one_click_on_the_screen_does_the_same_and_asks_for_a_plan(cell, signed_in):
    planner = signed_in("planner")
    page = press(planner, SCREEN, offer_on(planner.get(SCREEN)))
    assert "Released 1 order, 6.0 h." in page.text
    assert "38 of 40 h" in page.text
    assert in_cell(cell) == {"A": X2, "C": X, "E": X1, "G": X1}
    assert cell.plan_runs.get().status == "queued"
