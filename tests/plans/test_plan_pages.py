import re
from itertools import pairwise

import pytest

from shopfloor.runs.queue import request_plan
from tests.shop import at, make_released, operation, plan_now

PAGES = ["plan/", "plan/matrix/", "plan/timeline/"]


def text_of(response):
    assert response.status_code == 200
    return " ".join(re.sub(r"<[^>]+>", " ", response.text).split())


def tool_columns(response):
    return [column.tool.id for column in response.context["blocks"][0].columns]


@pytest.mark.parametrize("page", PAGES)
def test_a_cell_without_a_plan_says_what_to_do_first(cell, signed_in, page):
    assert "Go to the release list" in text_of(signed_in("viewer").get(f"/cells/C1/{page}"))


@pytest.mark.parametrize("page", PAGES)
def test_order_numbers_stay_text(cell, signed_in, page):
    make_released(cell, "<script>&")
    plan_now(cell, "due-date")
    response = signed_in("viewer").get(f"/cells/C1/{page}")
    assert "&lt;script&gt;&amp;" in response.text
    assert "<script>&" not in response.text


def test_an_order_that_cannot_be_planned_is_listed_and_the_rest_is_planned(cell, signed_in):
    make_released(cell, "GOOD")
    make_released(cell, "BAD", operations=[operation(tools=["T99"])])
    run = plan_now(cell, "stepwise")
    text = text_of(signed_in("viewer").get("/cells/C1/plan/"))
    assert [load.key.order for load in run.plan.loads] == ["GOOD"]
    assert "Order BAD is not planned" in text
    assert "T99" in text


def test_the_overview_compares_methods_and_explains_waits_and_lateness(cell, signed_in):
    make_released(cell, "M1", 10, [operation(minutes=120)], cell_due=at("2027-01-11 12:00").date())
    plan = plan_now(cell).plan
    response = signed_in("viewer").get("/cells/C1/plan/")
    assert [line.label for line in response.context["compared"]] == ["Optimised", "Shift by shift", "By due date"]
    assert plan.late[0].reason.replace("'", "&#x27;") in response.text
    assert response.context["waits"]
    assert all(wait.load.wait_reason for wait in response.context["waits"])


def test_the_matrix_folds_permanent_and_unused_tools_away(cell, signed_in):
    cell.tools.filter(code="T1").update(permanent=True)
    make_released(cell, "M1", operations=[operation(tools=["T1", "W"])])
    plan_now(cell, "due-date")
    client = signed_in("viewer")
    folded = client.get("/cells/C1/plan/matrix/")
    assert tool_columns(folded) == ["W"]
    assert '<td class="tool inserted">+3</td>' in folded.text
    assert tool_columns(client.get("/cells/C1/plan/matrix/?all=1")) == ["T1", "T2", "W"]


def test_the_timeline_opens_on_the_present_shift_and_others_can_be_chosen(example, signed_in, clock):
    plan_now(example, "stepwise")
    clock.move_to(at("2027-01-12 07:00"))
    client = signed_in("viewer")
    assert "Tuesday 12 January, first, 06:00–14:00" in text_of(client.get("/cells/EXAMPLE/plan/timeline/"))
    night = client.get("/cells/EXAMPLE/plan/timeline/", {"shift": int(at("2027-01-12 06:00").timestamp())})
    assert "Monday 11 January, night" in text_of(night)


def test_the_timelines_hold_every_task_once(example, signed_in):
    plan = plan_now(example, "stepwise").plan
    client, shown = signed_in("viewer"), []
    for sheet, _ in client.get("/cells/EXAMPLE/plan/timeline/").context["tabs"]:
        page = client.get("/cells/EXAMPLE/plan/timeline/", {"shift": int(sheet.shift.end.timestamp())})
        shown += [entry.task for stretch in page.context["stretches"] for entry in stretch.entries]
    assert shown == list(plan.tasks)


def test_no_two_bars_of_a_lane_overlap(example, signed_in):
    plan_now(example, "stepwise")
    lanes = signed_in("viewer").get("/cells/EXAMPLE/plan/?day=1").context["gantt"].lanes
    assert [lane.name for lane in lanes][:3] == ["Machine", "Operator", "1 · A"]
    for lane in lanes:
        spans = sorted((bar.start, bar.end) for bar in lane.bars)
        assert all(end <= start for (_, end), (start, _) in pairwise(spans))


def test_the_status_strip_follows_a_run_and_announces_the_new_plan(cell, signed_in):
    make_released(cell, "M1")
    client = signed_in("viewer")
    request_plan(cell, "Orders released")
    waiting = client.get("/cells/C1/plan/status/?seen=0")
    assert "Orders released" in waiting.text
    assert "HX-Trigger" not in waiting
    run = plan_now(cell)
    assert "plan-changed" in client.get("/cells/C1/plan/status/?seen=0")["HX-Trigger"]
    assert "HX-Trigger" not in client.get(f"/cells/C1/plan/status/?seen={run.pk}")


def test_the_printed_sheets_list_every_insertion_of_the_shift_with_its_pockets(cell, signed_in, clock):
    clock.move_to(at("2027-01-11 20:00"))
    type(cell).objects.update(magazine_slots=3)
    for number, tools in (("A", ["T3"]), ("B", ["T4"])):
        make_released(cell, number, operations=[operation(minutes=130, tools=tools)])
    plan_now(cell)
    viewer = signed_in("viewer")

    matrix, timeline = (viewer.get(f"/cells/C1/plan/{page}/").text for page in ("matrix", "timeline"))

    assert "2 tools to insert" in matrix
    assert sorted(re.findall(r"<td>(T[34]) \(\d\)</td>", matrix)) == ["T3", "T4"]
    assert re.search(r"remove T[12] from pocket [12], insert T[34] in pocket [12]", timeline)
    assert re.search(r"Pallet \d, fixture A", timeline)
