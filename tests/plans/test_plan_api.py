from shopfloor.engine.checks.validation import validate
from shopfloor.engine.files import plan_from_json, problem_from_json
from shopfloor.runs.running import carry_out
from tests.shop import make_released, plan_now

PLANS = "/api/v1/cells/C1/plans/"


def test_there_is_no_current_plan_before_the_first_run(cell, api):
    response = api.get(f"{PLANS}current/")
    assert (response.status_code, response.json()["code"]) == (404, "no_plan")


def test_a_queued_run_can_be_followed_to_its_end(cell, api):
    make_released(cell, "M1")
    queued = api.post(PLANS, {"method": "stepwise"})
    assert (queued.status_code, queued.json()["status"]) == (202, "queued")
    carry_out(queued.json()["id"])
    assert api.get(f"{PLANS}{queued.json()['id']}/").json()["status"] == "done"
    assert api.get(f"{PLANS}current/").json()["method"] == "stepwise"
    assert cell.actions.get().who == "mapics"


def test_a_request_needs_no_body_and_a_burst_is_one_run(cell, api):
    assert len({api.post(PLANS).json()["id"] for _ in range(3)}) == 1
    assert cell.plan_runs.get().method == "best"


def test_an_unknown_method_is_refused(cell, api):
    response = api.post(PLANS, {"method": "fastest"})
    assert (response.status_code, response.json()["errors"][0]["field"]) == (400, "method")


def test_the_plan_in_force_is_valid_for_its_problem_and_every_step_has_an_id(example, api):
    plan_now(example)
    plan = api.get("/api/v1/cells/EXAMPLE/plans/current/").json()
    problem = api.get("/api/v1/cells/EXAMPLE/plans/current/problem/").json()
    assert validate(problem_from_json(problem), plan_from_json(plan)) == []
    assert len(plan["loads"]) == 36
    ids = [step["id"] for step in plan["tasks"] + plan["loads"]] + [load["end_id"] for load in plan["loads"]]
    assert len(set(ids)) == len(ids)


def test_only_a_running_search_can_be_stopped(cell, api):
    assert api.post(f"{PLANS}stop/").status_code == 409
    run = cell.plan_runs.create(status="running")
    assert api.post(f"{PLANS}stop/").status_code == 204
    run.refresh_from_db()
    assert run.stop_requested
