from dataclasses import replace

import pytest

from planning.rulebook.model.problem import Span
from shopfloor.engine import METHODS, InvalidPlan
from shopfloor.models import Study
from shopfloor.runs.real_cell import scenario_of
from shopfloor.simulation.chance import Fate
from shopfloor.simulation.changes import Change
from shopfloor.simulation.outcome import as_one_plan
from shopfloor.simulation.run import Run, simulate
from shopfloor.simulation.scenario import Product
from tests.shop import mount, operation
from tests.simulation.cells import SMALL
from tests.simulation.test_ask_what_if import API, FORM, PAGE
from tests.simulation.test_simulate import HOUR, MORNING, figures, lived, order

FIRST = operation("10", 60, "A", ["T1", "T2"], tool_minutes={"T2": 20}, setups=4)
TOMBSTONES = replace(
    SMALL,
    pallet_places=2,
    fixtures={"A": 4, "B": 3},
    pallets={"A": (1, 1, 2, 2), "B": (1, 2, 3)},
    products=(
        Product((FIRST, operation("20", 50, "B", ["T3", "T4"], setups=2)), (3, 5), (1, 1)),
        Product((operation("10", 70, "B", ["W", "T5"], unattended=False),), (2,), (1,)),
    ),
)
ONE_PALLET = replace(SMALL, pallet_places=1, fixtures={"A": 3}, pallets={"A": (1, 1, 1)})
FILLED = {"scenario": ONE_PALLET, "method": "best"}
START = MORNING + HOUR / 2  # After three clamps.


@pytest.mark.parametrize("method", METHODS)
def test_days_of_trips_are_valid(method):
    run = Run(TOMBSTONES, method, 3, 3, 200)
    run.to_the_end(lambda fraction: None)
    assert figures(run).orders_finished
    assert max(map(len, run.floor.trips)) == 3


@pytest.mark.long
@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(
    "change", [Change("operator", 2), Change("machine", 1), Change("pallet", 2, pallet=1)], ids=str
)
def test_changed_cells_run_validly(change, method):
    assert simulate(change.applied_to(TOMBSTONES), method, 4, seed=5, iterations=100).orders_finished


def test_a_trip_cuts_its_faces_in_turn_at_their_real_pace():
    run = lived([order(60, 90, quantity=3, setups=3)], scenario=ONE_PALLET)
    assert [[cut.start for cut in trip] for trip in run.floor.trips] == [[START, START + 1.5 * HOUR, START + 3 * HOUR]]
    assert figures(run).spindle_hours == 4.5


def test_a_breakdown_leaves_the_finished_faces_made_and_has_the_others_cut_again():
    repair = Span(START + 1.5 * HOUR, START + 3 * HOUR)
    run = lived([order(60, 60, quantity=3, setups=3)], breakdowns=[repair], scenario=ONE_PALLET)
    assert [[cut.start for cut in trip] for trip in run.floor.trips] == [[START], [repair.end, repair.end + HOUR]]
    assert (figures(run).spindle_hours, figures(run).orders_finished) == (3, 1)
    run.floor.left_uncut.clear()
    with pytest.raises(InvalidPlan, match="not cut in one go"):
        figures(run)


def test_a_trip_that_an_alarm_stops_at_night_goes_on_in_the_morning():
    alarm = Span(MORNING + 17 * HOUR, MORNING + 24.25 * HOUR)
    run = lived([order(360, 360, quantity=3, setups=3)], days=2, **FILLED, night_stops=((alarm,),))
    assert [(len(trip), trip[0].start) for trip in run.floor.trips] == [(2, START), (1, alarm.end)]
    assert figures(run).spindle_hours == 18


def test_a_watched_trip_that_outlasts_the_operator_is_finished_in_overtime():
    run = lived([order(300, 480, quantity=3, setups=3, unattended=False)], days=2, **FILLED)
    problem, _ = as_one_plan(run.floor, run.start)
    assert [shift.end - shift.start for shift in problem.shifts if shift.name == "overtime"] == [8 * HOUR]
    assert figures(run).spindle_hours == 24


def test_the_next_plan_is_told_the_trips_of_the_last():
    run = Run(ONE_PALLET, "due-date", 1, 0, 0, Fate((order(60, 60, quantity=5, setups=3),), (), ()))
    run.end = MORNING + HOUR / 60
    run.to_the_end(lambda fraction: None)
    told = run.work.still_to_start
    assert [(start.pallet, start.new_trip) for start in told] == [(1, new) for new in (True, False, False, True, False)]


def test_another_pallet_has_the_fixtures_of_its_model_and_their_set_ups():
    changed = Change("pallet", 2, pallet=1).applied_to(TOMBSTONES)
    assert changed.carried == TOMBSTONES.carried | {4: ["A", "A", "B"], 5: ["A", "A", "B"]}
    assert [step.setups for step in changed.products[0].operations] == [8, 2]


@pytest.mark.parametrize(("places", "afterwards"), [(2, 2), (3, 4), (6, 6)])
def test_another_pallet_gets_a_place_if_all_have_one(places, afterwards):
    assert (
        Change("pallet", 1, pallet=3).applied_to(replace(TOMBSTONES, pallet_places=places)).pallet_places == afterwards
    )


def test_a_lone_fixture_comes_on_a_pallet_of_its_own():
    assert Change("fixture", 1, "A").applied_to(TOMBSTONES).carried == TOMBSTONES.carried | {4: ["A"]}


def test_only_a_cell_with_faces_is_offered_another_pallet(busy_cell, signed_in):
    planner = signed_in("planner")
    assert "Another pallet" not in planner.get(PAGE).text
    mount(busy_cell, {1: "AAB", 7: "B"})
    page = planner.get(PAGE, {"change": "pallet"}).text
    assert ("1: A, A, B" in page, "Another fixture" in page) == (True, False)

    planner.post(f"{PAGE}?change=pallet", FORM | {"pallet": 1})

    study = Study.objects.get()
    assert (str(study), study.scenario.faces) == ("With 2 more pallets like pallet 1", scenario_of(busy_cell).faces)
    changed = study.change.applied_to(study.scenario)
    assert list(changed.carried) == [1, 7, 8, 9]
    assert simulate(changed, "best", 1, seed=1, iterations=50).spindle_hours


@pytest.mark.parametrize("which", [{}, {"pallet": 2}])
def test_a_pallet_that_the_cell_lacks_is_refused(busy_cell, api, which):
    mount(busy_cell, {1: "AAB", 7: "B"})
    answer = api.post(API, {"change": "pallet"} | which)
    assert (answer.status_code, "Name one of the cell's pallets: 1, 7." in answer.text) == (400, True)
