from datetime import timedelta

from shopfloor.floor.agenda import sequence
from tests.bookings.floor import API, do, work
from tests.shop import MONDAY, make_released, plan_now


def changes(api):
    return api.get(f"{API}/floor/plan-changes/").json()


def test_times_that_move_are_no_news(cell, api, signed_in):
    make_released(cell, "A", cell_due=MONDAY)
    plan_now(cell)
    assert api.get(f"{API}/floor/plan-changes/").status_code == 404

    do(cell, "machine-down", minutes=15 * 60)
    plan_now(cell)

    assert changes(api)["reason"].startswith("Machine down until 23:00")
    assert changes(api)["summary"] == ["There is nothing to do differently."]
    assert [changes(api)["loads"][0][side][11:16] for side in ("before", "after")] == ["08:10", "23:00"]
    assert 'id="news"' not in signed_in("operator").get("/cells/C1/terminal/").text


def test_a_new_sequence_is_told_with_its_reason_and_outlasts_a_quiet_replan(cell, api, signed_in):
    make_released(cell, "A")
    plan_now(cell)
    make_released(cell, "R", cell_due=MONDAY - timedelta(days=3))
    plan_now(cell)
    assert changes(api)["summary"] == ["Cut R · op 10 · part 1 next, not A · op 10 · part 1."]
    assert changes(api)["why"] == "In the old sequence, order R would be 1 h later."

    plan_now(cell)

    for page in ("", "dialogs/news/"):
        assert "Cut R · op 10 · part 1 next" in signed_in("operator").get(f"/cells/C1/terminal/{page}").text


def test_a_load_that_jumps_is_named_alone(cell, api):
    for number in "ABCDE":
        make_released(cell, number)
    plan_now(cell)
    first, *_, last = (step.load for step in sequence(cell))
    work(first.order, "clamp")

    do(cell, "pin", load=last.pk, place=2)
    plan_now(cell)

    assert changes(api)["summary"] == [f"Cut {last.name} after {first.name}, Mon 09:00."]


def test_an_order_that_drops_out_and_comes_back_is_named(cell, api):
    make_released(cell, "A")
    plan_now(cell)
    told = []

    for ready in (False, True):
        do(cell, "material", order="A", ready=ready)
        plan_now(cell)
        told.append(changes(api)["summary"][0])

    assert told == ["Order A waits: Material is missing.", "Order A is planned again."]
