"""A tool's id changes, or two tools become one, while the cell works with them."""

import pytest
from django.utils import timezone
from selectolax.lexbor import LexborHTMLParser

from planning.masterdata.equipment import save_tool
from planning.masterdata.tool_ids.twins import decide_twins, twins_in
from planning.models import Operation
from planning.rulebook.saying import Refused
from shopfloor.engine.solver import solve
from shopfloor.runs.meanwhile import SnapshotMark
from shopfloor.runs.queue import request_plan
from shopfloor.runs.running import claim, put_in_force
from shopfloor.runs.snapshot import snapshot
from tests.bookings.floor import copies, do, follow_the_plan, magazine, replan_asked, step, undo_last
from tests.imports.files import imported, lines
from tests.masterdata.calls import API, SETUP, notices
from tests.shop import add_machine, make_released, operation, plan_now

TWINS = f"{SETUP}tools/twins/"
SCREENS = ["", "sequence/", "sequence/step-by-step/", "night/", "pallets/", "magazine/", "orders/", "log/"]


def rename(cell, old, new):
    save_tool(cell, "planner", cell.tools.get(code=old), {"code": new})


def tools_of(order):
    return [(step.tools, step.tool_minutes) for step in (order.operations.get(), order.item.operations.get())]


def test_the_shift_goes_on_under_the_new_id_before_the_new_plan_is_there(cell, clock, signed_in):
    order = make_released(cell, "A", operations=[operation(tools=["T1", "T3"], tool_minutes={"T3": 5})])
    plan_now(cell)
    rename(cell, "T3", "Drill 8")
    rename(cell, "T1", "T11")
    assert tools_of(order) == [(["T11", "Drill 8"], {"Drill 8": 5})] * 2
    assert replan_asked(cell)
    pages = [f"terminal/{screen}" for screen in SCREENS] + ["plan/", "plan/matrix/", "tool-room/"]
    assert {signed_in("planner").get(f"/cells/C1/{page}").status_code for page in pages} == {200}
    follow_the_plan(cell, clock)
    order.refresh_from_db()
    assert (order.good, sorted(magazine(cell))) == (1, ["Drill 8", "T11", "T2"])


def test_files_and_programs_that_go_on_using_the_old_id_mean_the_renamed_tool(cell):
    order = make_released(cell, "A")
    order.item.operations.update(program="O1")
    rename(cell, "T1", "Face")
    imported(cell, "programs", lines("O1", "T1 M6", "M30"))
    assert imported(cell, "magazine", lines("tool,pocket", "1,1", "2,2")).summary == "2 unchanged."
    assert imported(cell, "tools", lines("tool,description", "T1,Face mill")).changes[0]["name"] == "Face"
    assert order.item.operations.get().tools == ["Face"]


def test_an_old_id_that_sits_beside_the_new_one_is_another_tool(cell):
    rename(cell, "T1", "T11")
    imported(cell, "magazine", lines("tool,pocket", "11,1", "1,2"))
    imported(cell, "tools", lines("tool,slots", "T5,3"))
    assert magazine(cell) == {"T11": 1, "1": 2}


def test_an_unused_tool_does_not_keep_a_mistyped_id(cell):
    rename(cell, "T8", "T18")
    assert cell.tools.get(code="T18").other_names == []


def test_an_undo_after_the_renaming_puts_back_the_new_id(cell):
    add_machine(cell, tools=["T3"], permanent_tools=["T3"])
    cell.tools.filter(code="T3").update(copies=2, sister_numbers=["103"])
    do(cell, "put-tool", tool="T3", pocket=3, machine="M1")
    do(cell, "remove-tool", tool="T3", machine="M1")
    do(cell, "tool-broken", tool="T1", machine="M1", replacement=False)
    rename(cell, "T3", "T30")
    rename(cell, "T1", "T10")
    undo_last(cell)
    undo_last(cell)
    held = cell.magazine.get(tool__code="T30", machine=1).held
    assert ([copy.number for copy in held], cell.machines[1].permanent_tools) == (["T30", "103"], ["T30"])
    assert not cell.tools.get(code="T10").out_of_service


def test_a_plan_that_was_made_with_the_old_id_is_not_put_in_force(cell):
    make_released(cell, "A", operations=[operation(tools=["T3"])])
    run = claim(request_plan(cell, "Test").pk)
    mark, problem = SnapshotMark.of(cell), snapshot(cell, timezone.now())
    rename(cell, "T3", "T30")
    put_in_force(run, mark, problem, solve(problem, "due-date"), last_try=True)
    assert list(cell.plan_runs.values_list("status", flat=True)) == ["queued", "superseded"]


def test_a_tool_cannot_take_the_id_that_programs_still_use_for_another(cell, api):
    rename(cell, "T1", "T11")
    assert "that say 1 mean tool T11" in api.patch(f"{API}tools/T3/", {"code": "1"}).json()["detail"]


@pytest.mark.parametrize("by_file", [False, True])
def test_a_description_by_which_a_program_calls_the_tool_outlasts_a_new_one(cell, api, by_file):
    imported(cell, "tools", lines("tool,description", "T3,Drill_8", "T4,Tap"))
    imported(cell, "programs", lines("program,tools", "O1,DRILL_8"))
    for code in ("T3", "T4"):
        if by_file:
            imported(cell, "tools", lines("tool,description", f"{code},Carbide"))
        else:
            api.patch(f"{API}tools/{code}/", {"description": "Carbide"})
    assert [cell.tools.get(code=code).other_names for code in ("T3", "T4")] == [["Drill_8"], []]


def test_a_tool_cannot_take_anothers_id(cell, api):
    assert "If the two are one, merge them." in api.patch(f"{API}tools/T3/", {"code": "04"}).json()["detail"]


@pytest.fixture
def order(cell):
    """As a site is that followed the checklist with an earlier release: its work calls for blank twins."""
    for code in ("1", "2", "EM-10", "EM10"):
        cell.tools.create(code=code)
    cell.tools.filter(code="T1").update(description="Face mill", life_minutes=90)
    return make_released(cell, "A", operations=[operation(tools=["1", "2", "T1"], tool_minutes={"1": 5, "T1": 2})])


def as_shown(page):
    form = LexborHTMLParser(page.text).css_first("form:has(table)")
    hidden = {one.attributes["name"]: one.attributes["value"] for one in form.css("input[type=hidden]")}
    chosen = {one.attributes["name"]: one.css_first("[selected]").attributes["value"] for one in form.css("select")}
    return hidden | {name: value or "" for name, value in chosen.items()}


def test_a_site_with_twins_is_told_and_merges_the_sure_ones_in_one_go(cell, order, signed_in):
    planner = signed_in("planner")
    assert step(plan_now(cell).cell, "prepare_tool")
    assert all(TWINS in planner.get(page).text for page in (SETUP, f"{SETUP}tools/", "/cells/C1/release/"))
    assert notices(planner.post(TWINS, as_shown(planner.get(TWINS)))) == "Merged 2 tools."
    assert tools_of(order) == [(["T1", "T2"], {"T1": 7})] * 2
    assert not step(plan_now(cell).cell, "prepare_tool")
    assert [(str(twins), twins.is_sure) for twins in twins_in(cell)] == [("EM-10 and EM10", False)]


def test_tools_that_differ_are_asked_about_once(cell, order, api, signed_in):
    reply = api.post(f"{API}tool-twins/", {"merge": {"1": "T1", "2": "T2"}, "apart": ["EM10", "EM-10"]})
    assert reply.json() == {"twins": [], "to_check": []}
    assert TWINS not in signed_in("planner").get(SETUP).text
    imported(cell, "tools", lines("tool", "EM 10"))
    assert len(api.get(f"{API}tool-twins/").json()["twins"][0]["tools"]) == 3


def test_a_merged_id_does_not_come_back_with_the_next_file(cell, order, signed_in):
    signed_in("planner").post(TWINS, {"twin": "EM-10", "kept": "EM10"})
    content = lines("item,operation,minutes,fixture,tools", "X,10,30,A,EM-10")
    imported(cell, "routings", content, stated={"create_missing": True})
    assert (Operation.objects.get(item__code="X").tools, cell.tools.filter(code="EM-10").count()) == (["EM10"], 0)


def test_the_kept_tool_takes_what_only_the_other_had(cell, order):
    decide_twins(cell, "planner", {"T1": "1"})
    assert cell.tools.values_list("description", "life_minutes").get(code="1") == ("Face mill", 90)
    assert magazine(cell) == {"1": 1, "T2": 2}


def test_twins_that_were_both_put_in_keep_both_pockets_and_count_one_life(cell, order):
    do(cell, "put-tool", tool="1", pocket=4)
    [remark] = decide_twins(cell, "planner", {"1": "T1"})
    assert remark == "Tool T1 is now in the magazine (pockets 1 and 4) more than once."
    assert copies(cell, "T1") == [("T1", 1, 90), ("T1", 4, 0)]
    with pytest.raises(Refused, match="cannot be undone"):
        undo_last(cell)
    imported(cell, "magazine", lines("tool,pocket", "1,1", "2,2"))
    assert copies(cell, "T1") == [("T1", 1, 90)]


@pytest.mark.parametrize(("sister_is_in", "lives"), [(False, [90, 90]), (True, [90, 90, 0])])
def test_a_blank_twin_of_a_sister_counts_only_where_the_sister_is_not_in_already(cell, order, sister_is_in, lives):
    cell.tools.filter(code="T1").update(copies=2, sister_numbers=["T101"])
    cell.tools.create(code="101")
    imported(cell, "magazine", lines("tool,pocket,life_left", "T1,1,90", "101,5,", *["T101,3,"] * sister_is_in))
    assert len(decide_twins(cell, "planner", {"101": "T1"})) == sister_is_in
    assert [copy.life_left for copy in copies(cell, "T1")] == lives


def test_a_twin_that_lay_ready_is_not_ready_beside_the_same_tool_in_the_magazine(cell, order):
    cell.prepared_tools.create(tool=cell.tools.get(code="1"))
    decide_twins(cell, "planner", {"1": "T1"})
    assert not cell.prepared_tools.exists()


def test_a_tool_with_a_sisters_number_is_offered_as_that_sister(cell):
    cell.tools.filter(code="T1").update(copies=2, sister_numbers=["2"])
    cell.magazine.filter(tool__code="T1").update(copies=[{"pocket": 1}])
    assert [(str(twins), twins.is_sure) for twins in twins_in(cell)] == [("T1 and T2", True)]
    assert decide_twins(cell, "planner", {"T2": "T1"}) == []
    assert copies(cell, "T1") == [("T1", 1, None), ("2", 2, None)]


@pytest.mark.parametrize("merge", [{"1": "1"}, {"1": "T1", "T1": "T2"}, {"T99": "T1"}])
def test_a_merge_that_cannot_be_changes_nothing(cell, order, api, merge):
    assert api.post(f"{API}tool-twins/", {"merge": {"2": "T2"} | merge}).status_code == 409
    assert cell.tools.count() == 13
