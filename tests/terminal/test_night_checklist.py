from shopfloor.floor.agenda import open_steps
from tests.bookings.floor import API, do
from tests.shop import at, make_released, operation, plan_now


def test_the_checklist_is_ticked_off_as_the_evening_is_worked(cell, clock, api):
    clock.move_to(at("2027-01-11 21:00"))
    cell.tools.filter(code="T1").update(life_minutes=100)
    cell.magazine.filter(tool__code="T1").update(life_left=20)
    make_released(cell, "A", operations=[operation(minutes=120, tools=["T1", "T3"], tool_minutes={"T1": 50})])
    plan = plan_now(cell).plan

    before = api.get(f"{API}/floor/night/").json()

    assert before["planned_stop"] == plan.loads[0].end.isoformat()
    assert before["standstill"]["at"] == "2027-01-11T21:00:00+01:00"
    to_do = [check["remark"] for part in ("pallets", "tools", "life") for check in before[part] if not check["ready"]]
    assert to_do == ["clamp in fixture A on pallet 1", "put into pocket 3", "20 min left, 50 needed: refurbish"]

    for step in open_steps(cell).filter(end__lte=plan.loads[0].start).exclude(kind="start_load"):
        clock.move_to(step.end)
        do(cell, "task", task=step.pk)
    after = api.get(f"{API}/floor/night/").json()

    assert [check["ready"] for part in ("pallets", "tools", "life") for check in after[part]] == [True] * 4
    assert after["standstill"]["at"] == after["planned_stop"]


def test_a_cell_without_a_night_says_so(cell, api, signed_in):
    cell.shift_patterns.filter(operators=0).delete()

    assert api.get(f"{API}/floor/night/").json()["code"] == "no_night"
    assert "no unattended shift" in signed_in("operator").get("/cells/C1/terminal/night/").text
