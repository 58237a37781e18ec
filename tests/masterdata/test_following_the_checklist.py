import pytest

from tests.masterdata.calls import SETUP
from tests.shop import make_order, make_released, operation


def test_the_checklist_points_at_the_first_thing_missing(cell, signed_in):
    def next_step():
        step = signed_in("planner").get(SETUP).context["next_step"]
        return step and step.title

    assert next_step() == "Items and routings"
    make_order(cell, "A")
    assert next_step() == "First plan"
    make_released(cell, "B")
    assert next_step() is None
    cell.shift_patterns.update(operators=0)
    assert next_step() == "Shifts"


def test_it_names_what_routings_call_for_and_the_cell_lacks(cell, signed_in):
    make_order(cell, "A", operations=[operation(fixture="Z", tools=["T1", "T99"])])
    make_order(cell, "B", operations=[])
    tools, fixtures, items = signed_in("viewer").get(SETUP).context["gaps"]
    assert "tool T99," in tools
    assert "fixture Z," in fixtures
    assert "item I-B" in items


@pytest.mark.parametrize(
    ("name", "unfinished", "finished"),
    [("planner", "setup", "release"), ("operator", "terminal", "terminal"), ("viewer", "plan", "plan")],
)
def test_each_role_lands_on_its_own_screen(cell, signed_in, name, unfinished, finished):
    assert signed_in(name).get("/cells/C1/").url == f"/cells/C1/{unfinished}/"
    make_order(cell, "A")
    assert signed_in(name).get("/cells/C1/").url == f"/cells/C1/{finished}/"


def test_the_home_page_tells_how_each_cell_stands(cell, signed_in, clock):
    make_order(cell, "A")
    make_released(cell, "B").loads.update(state="running", started_at="2027-01-11T07:00Z")
    [card] = signed_in("operator").get("/").context["cards"]
    assert (card["role"], card["released"], card["waiting"], card["cutting"]) == ("Operator", 1, 1, ["B"])
