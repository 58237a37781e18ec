from tests.bookings.floor import API, do
from tests.shop import MONDAY, make_released, plan_now


def test_a_replan_tells_its_cause_and_what_it_moved(cell, api):
    make_released(cell, "A", cell_due=MONDAY)
    plan_now(cell)
    assert api.get(f"{API}/floor/plan-changes/").status_code == 404

    do(cell, "machine-down", minutes=15 * 60)
    plan_now(cell)

    changes = api.get(f"{API}/floor/plan-changes/").json()
    assert changes["reason"].startswith("Machine down until 23:00")
    assert changes["summary"] == ["Order A is now 2 h late.", "All work ends 14 h 50 min later.", "1 of 1 loads moved."]
    assert [changes["loads"][0][side][11:16] for side in ("before", "after")] == ["08:10", "23:00"]


def test_an_order_that_drops_out_and_comes_back_is_named(cell, api):
    make_released(cell, "A")
    plan_now(cell)
    told = []

    for ready in (False, True):
        do(cell, "material", order="A", ready=ready)
        plan_now(cell)
        told.append(api.get(f"{API}/floor/plan-changes/").json()["summary"][0])

    assert told == ["Order A waits: Material is missing.", "Order A is planned again."]
