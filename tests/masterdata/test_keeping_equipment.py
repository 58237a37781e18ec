from urllib.parse import quote

import pytest

from tests.masterdata.calls import API, SETUP, last_action, notices, replans
from tests.shop import make_cell, make_order, make_released, operation

TOOL = {"code": "T9", "slots": 1, "copies": 1}


def test_tools_are_added_one_after_another_without_a_plan_for_each(cell, signed_in):
    response = signed_in("planner").post(f"{SETUP}tools/new/", TOOL | {"life_minutes": 90, "another": ""})
    assert response.url == f"{SETUP}tools/new/"
    assert cell.tools.get(code="T9").life_minutes == 90
    assert (last_action(cell), replans(cell)) == (("planner", "Added tool T9"), [])


@pytest.mark.parametrize("code", ["0010", 'M8/1.25 "fine"', "new", "<b>&?#%"])
def test_any_code_can_be_addressed_and_stays_text(cell, api, signed_in, code):
    assert api.post(f"{API}tools/", {"code": code}).status_code == 201
    assert api.patch(f"{API}tools/{quote(code)}/", {"slots": 3}).json() == api.get(f"{API}tools/{quote(code)}/").json()
    assert cell.tools.get(code=code).slots == 3
    assert "<b>&" not in signed_in("viewer").get(f"{SETUP}tools/").text
    assert api.delete(f"{API}tools/{quote(code)}/").status_code == 204


def test_a_code_that_no_database_holds_is_not_found(cell, api):
    assert api.get(f"{API}tools/T%001/").status_code == 404


@pytest.mark.parametrize("change", [{"code": "T1"}, {"life_minutes": "NaN"}, {"slots": 0}, {"code": "a\nb"}])
def test_a_tool_that_cannot_be_is_refused(cell, api, signed_in, change):
    assert api.post(f"{API}tools/", TOOL | change).status_code == 400
    assert signed_in("planner").post(f"{SETUP}tools/new/", TOOL | change).status_code == 422
    assert cell.tools.count() == 9


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        ("tools/T2", "in the magazine"),
        ("tools/T3", "in the routing of item I-A"),
        ("tools/T4", "needed by released order B"),
        ("fixtures/A", "in the routing of item I-A"),
        ("fixtures/B", "needed by released order B"),
    ],
)
def test_what_is_in_use_cannot_be_deleted_and_a_fixture_not_renamed(cell, api, row, cause):
    make_order(cell, "A", operations=[operation(tools=["T3"])])
    make_released(cell, "B", operations=[operation(fixture="B", tools=["T4"])]).item.operations.all().delete()
    assert f"cannot be deleted: it is {cause}." in api.delete(f"{API}{row}/").json()["detail"]
    if row.startswith("fixtures"):
        assert f"cannot be renamed: it is {cause}." in api.patch(f"{API}{row}/", {"code": "X"}).json()["detail"]
    assert api.get(f"{API}{row}/").status_code == 200


def test_use_in_another_cell_does_not_count(cell, signed_in):
    make_released(make_cell("OTHER"), "A", operations=[operation(tools=["T3"])])
    response = signed_in("planner").post(f"{SETUP}tools/{cell.tools.get(code='T3').pk}/delete/")
    assert notices(response) == "Deleted T3."


@pytest.mark.parametrize(
    ("code", "change", "cause"),
    [
        ("T1", {"slots": 6}, "would take 7 slots of the 6"),
        ("T1", {"slots": 3}, "outside pockets 1 to 6"),
        ("T2", {"slots": 3}, "would hit T1 in pocket 1"),
        ("W", {"permanent": True, "copies": 3}, "permanent tools would take 9 slots"),
    ],
)
def test_a_tool_cannot_outgrow_the_magazine(cell, api, code, change, cause):
    before = api.get(f"{API}tools/{code}/").json()
    assert cause in api.patch(f"{API}tools/{code}/", change).json()["detail"]
    assert api.get(f"{API}tools/{code}/").json() == before


def test_only_what_a_plan_uses_asks_for_a_new_one(cell, api):
    make_released(cell, "A")
    api.patch(f"{API}tools/T1/", {"description": "Drill"})
    assert replans(cell) == []
    api.patch(f"{API}tools/T1/", {"out_of_service": True})
    api.patch(f"{API}fixtures/A/", {"count": 3})
    assert replans(cell) == ["Tool T1 changed; Fixture A changed"]


def test_a_form_left_open_does_not_mend_a_tool_that_broke_meanwhile(cell, signed_in):
    cell.tools.filter(code="T3").update(out_of_service=True)
    tool, planner = cell.tools.get(code="T3"), signed_in("planner")
    for shown, still_broken in (("False", True), ("True", False)):
        planner.post(f"{SETUP}tools/{tool.pk}/", TOOL | {"code": "T3", "initial-out_of_service": shown})
        tool.refresh_from_db()
        assert tool.out_of_service is still_broken


def test_fixtures_cannot_be_fewer_than_those_broken_or_on_pallets(cell, api):
    make_released(cell, "A").loads.update(state="clamped", pallet=1)
    assert "More fixtures are out" in api.patch(f"{API}fixtures/B/", {"out_of_service": 3}).json()["detail"]
    assert "on 1 of the pallets" in api.patch(f"{API}fixtures/A/", {"count": 0}).json()["detail"]


def test_tools_are_found_by_words_and_by_state(cell, api, signed_in):
    cell.tools.filter(code="T5").update(description="Twist drill 8.5")
    assert [tool.code for tool in signed_in("viewer").get(f"{SETUP}tools/?search=8.5+DRILL").context["page"]] == ["T5"]
    assert [tool["code"] for tool in api.get(f"{API}tools/?in_magazine=true").json()["results"]] == ["T1", "T2"]


def test_saving_returns_to_the_search_that_found_the_tool(cell, signed_in):
    address = f"{SETUP}tools/{cell.tools.get(code='T3').pk}/?search=T&page=2"
    assert signed_in("planner").post(address, TOOL).url == f"{SETUP}tools/?search=T&page=2"


@pytest.mark.parametrize(("kind", "code"), [("tool", "T1"), ("fixture", "A")])
def test_the_page_says_where_it_is_used_and_offers_a_viewer_no_buttons(cell, signed_in, kind, code):
    make_released(cell, "A-1")
    page = signed_in("viewer").get(f"{SETUP}{kind}s/{getattr(cell, f'{kind}s').get(code=code).pk}/").text
    assert "Released order: A-1" in page
    assert f"{SETUP}items/?{kind}={code}" in page
    assert "Save" not in page
