"""A plan's pages, its API and the order's page, where several loads share a trip."""

import re

import pytest

from planning.models import OrderOperation
from shopfloor.engine.files import plan_from_json
from tests.bookings.floor import undo_last
from tests.bookings.tombstone import clamp_all, on, plan_trips, three_loads
from tests.shop import add_machine, at, make_released, plan_now


@pytest.fixture
def loads(tombstones):
    return three_loads(tombstones)


@pytest.fixture
def read(signed_in):
    client = signed_in("planner")
    return lambda path: " ".join(re.sub(r"<[^>]*>", " ", client.get(path).text).split())


def test_the_timeline_has_one_stretch_for_a_trip_with_its_faces(cell, loads, read):
    plan_trips(cell, (1, loads))
    text = read("/cells/C1/plan/timeline/")
    faces = "A 2 × I-X · X · op 10 B 2 × I-Y · Y · op 10 C 2 × I-Z · Z · op 10"
    assert f"08:03–11:03 Cuts pallet 1 {faces}" in text
    assert text.count("Cuts ") == 1
    assert "08:01 Clamp Pallet 1, face B: 2 × I-Y · Y · op 10" in text


def test_the_matrix_has_all_tools_of_a_trip_that_the_shift_only_begins(cell, loads, read, clock):
    clock.move_to(at("2027-01-11 13:40"))
    plan_trips(cell, (1, loads))
    text = read("/cells/C1/plan/matrix/")
    assert re.search(r"Pallet 1 13:43 \w+ \d+ 180 0 1 1 A 2 × I-X .*? 30 A × B .*? C 2 × I-Z .*? 90 B × ×", text)


def test_the_overview_counts_loads_and_trips(cell, loads, read):
    plan_now(cell, "stepwise")
    trips = len(set(cell.plan_runs.get(status="done").tasks.values_list("trip", flat=True)))
    assert trips < 3
    assert f"3 loads on {trips} trip" in read("/cells/C1/plan/")


def test_the_chart_has_one_bar_for_a_trip_and_one_name_for_its_pallet(cell, loads, signed_in):
    plan_trips(cell, (1, loads))
    lanes = signed_in("planner").get("/cells/C1/plan/").context["gantt"].lanes
    assert [bar.lines for bar in lanes[0].bars if bar.style == "trip"] == [("Pallet 1", "3 faces")]
    assert [(lane.name, lane.face) for lane in lanes[2:]] == [("Pallet 1", "A"), ("", "B"), ("", "C")]


def test_a_pool_lists_one_start_for_a_trip_and_counts_the_minutes_of_its_machine(cell, loads, read):
    add_machine(cell, tools=["T1", "T2"])
    clamp_all(loads)
    OrderOperation.objects.update(machine_minutes={"M2": 100})
    on(loads[0], "start_load", machine="M2")
    plan_now(cell, "stepwise")
    assert "08:00 M2 Start Pallet 1 until 13:00 A 2 × I-X" in (text := read("/cells/C1/plan/timeline/"))
    assert text.count("Start Pallet") == 1
    assert re.search(r"Pallet 1 08:00 \w+ \d+ 300 ", read("/cells/C1/plan/matrix/?machine=M2"))
    assert re.search(r"Machine Trips Loads .* M2 1 3 5 h", read("/cells/C1/plan/"))


def test_the_api_gives_pallet_face_and_trip_in_a_plan_file(cell, loads, api):
    planned = plan_trips(cell, (1, loads[:2]))
    plan = api.get("/api/v1/cells/C1/plans/current/").json()
    places = [(1, "A", 1), (1, "B", 1)]
    assert [(one["pallet"], one["face"], one["trip"]) for one in plan["loads"] + plan["tasks"]] == places * 3
    assert plan_from_json(plan).loads == planned.loads


def test_an_order_tells_where_its_loads_are_and_the_home_page_names_all_that_are_cut(loads, read):
    clamp_all(loads[:2])
    on(loads[0], "start_load")
    assert "Pallet 1, face B: 2 × I-Y, running" in read(f"/cells/C1/release/orders/{loads[1].order_id}/")
    assert "Cutting orders X and Y" in read("/")


def test_the_history_of_each_order_tells_of_its_own_face(cell, loads):
    clamp_all(loads)
    on(loads[0], "start_load")
    undo_last(cell)
    for order in "XYZ":
        assert list(cell.actions.filter(order=order).values_list("kind", flat=True)) == ["undo", "start_load", "clamp"]
    assert cell.actions.filter(order="Y").first().text == "Undone: Started Y · op 10 · 2 × I-Y"


def test_a_cell_without_faces_shows_nothing_of_them(cell, read, api):
    make_released(cell, "M1")
    plan_now(cell, "stepwise")
    for path in ("", "matrix/", "timeline/"):
        assert "M1" in (text := read(f"/cells/C1/plan/{path}"))
        assert not re.search(r"\b(face|trip)s?\b", text, re.IGNORECASE)
    assert not {"face", "trip"} & api.get("/api/v1/cells/C1/plans/current/").json()["loads"][0].keys()


def test_the_pages_name_the_first_article_and_when_it_should_pass(cell, loads, read):
    OrderOperation.objects.filter(order__number="X").update(inspect_minutes=45)
    plan_now(cell, "stepwise")
    [article] = cell.plan_runs.get(status="done").plan.first_articles
    passes = f"{article.passes_at:%H:%M}"
    assert f"Expected to pass X 10 Mon 11, {passes}" in read("/cells/C1/plan/")
    assert f"I-X · X · op 10 First article: have it measured, by Mon {passes}" in read("/cells/C1/plan/timeline/")
