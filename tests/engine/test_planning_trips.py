from dataclasses import replace

import pytest
from hypothesis import HealthCheck, assume, given, settings
from hypothesis import strategies as st

from planning.rulebook.model.problem import OWN_FIELDS, LoadState, OpenLoad, PreviousStart, ProblemError, Tool
from planning.rulebook.model.trips import starts_in, trips_of
from planning.rulebook.model.units import faces_of
from planning.rulebook.screening import screen
from shopfloor.engine import METHODS, Stop, problem_from_json, problem_to_json, read_problem, solve, validate
from shopfloor.engine.decoding.encoding import Encoding
from shopfloor.engine.decoding.faces import Seat
from shopfloor.engine.decoding.timing import time_sequence
from shopfloor.engine.explaining.bound import lower_bound
from shopfloor.engine.explaining.changes import what_changed
from shopfloor.engine.explaining.printout import printout
from shopfloor.engine.explaining.waits import with_wait_reasons
from shopfloor.engine.optimiser import sweep
from tests.engine.builders import CASES, THREE_SHIFTS, at, keys, operation, order, shifts, tools
from tests.engine.pools import machine, pool
from tests.engine.reading import as_listed, minute, starts, tasks, timed
from tests.engine.tombstones import on_unit, shops_with_faces, tombstones, trips

each_method = pytest.mark.parametrize("method", METHODS)
RUNNING, MACHINED = LoadState.RUNNING, LoadState.MACHINED


def solved(cell, method="best", iterations=3000, **options):
    return solve(cell, method, Stop(iterations=iterations), threads=1, **options)


def test_neighbours_share_a_trip_until_the_pallet_has_no_face_left():
    cell = tombstones(order("A"), order("B"), order("C", operation(fixture="G")), order("D"))
    plan = timed(cell)
    assert (trips(cell, plan), starts(plan)) == (["ABC", "D"], [30, 90, 150, 210])
    assert list(faces_of(cell, plan).values()) == [(1, "A"), (1, "B"), (1, "C"), (2, "A")]


def test_nothing_comes_off_a_pallet_until_its_last_face_is_cut():
    plan = timed(tombstones(order("A"), order("B")))
    assert [minute(task.start) for task in tasks(plan, "unclamp")] == [140, 145]


def test_a_part_is_not_on_two_faces_at_once():
    cell = tombstones(order("A", operation("1"), operation("2", fixture="G")))
    assert trips(cell, timed(cell)) == ["A", "A"]


@pytest.mark.parametrize(("setups", "expected"), [(1, ["A", "A"]), (2, ["AA"])])
def test_an_operation_takes_no_more_faces_than_it_has_set_ups(setups, expected):
    cell = tombstones(order("A", operation(setups=setups), quantity=2))
    assert trips(cell, timed(cell)) == expected


@pytest.mark.parametrize(("slots", "expected"), [(4, ["A", "B"]), (5, ["AB"])])
def test_loads_share_a_trip_only_if_all_their_tools_fit_at_once(slots, expected):
    cell = tombstones(order("A", operation(tools="abc")), order("B", operation(tools="de")), magazine_slots=slots)
    assert trips(cell, timed(cell)) == expected


@pytest.mark.parametrize(("life", "expected"), [(59, ["A", "B"]), (60, ["AB"])])
def test_a_tool_is_refurbished_before_a_trip_that_it_must_last_through(life, expected):
    step = operation(tool_minutes={"a": 30})
    cell = tombstones(order("A", step), order("B", step), tools=tools(Tool("a", life_minutes=life, life_left=40)))
    plan = timed(cell)
    assert (trips(cell, plan), len(tasks(plan, "refurbish_tool"))) == (expected, 1)


def test_places_count_pallets_however_many_faces_are_loaded():
    cell = tombstones(*map(order, "ABC"), pallet_places=1)
    plan = timed(cell)
    assert (trips(cell, plan), starts(plan)) == (["AB", "C"], [20, 80, 160])


def test_a_load_that_cannot_be_ready_tonight_does_not_keep_a_pallet_back():
    cell = tombstones(order("A"), order("B", ready_at=at(1000)))
    assert starts(timed(cell)) == [10, 1010]


def test_loads_that_are_clamped_together_are_cut_together_and_an_empty_face_is_filled():
    cell = tombstones(on_unit("A", 1), on_unit("B", 3), order("C", operation(fixture="G")), on_unit("D", 2))
    plan = time_sequence(cell, as_listed(cell), seating=dict.fromkeys(keys("C,1,1"), Seat(2)))
    assert (trips(cell, plan), validate(cell, plan)) == (["AD", "BC"], [])


def test_a_running_trip_shares_out_its_time_and_keeps_its_pallet():
    running = on_unit("A", 1, RUNNING, minutes=30), on_unit("B", 2, RUNNING, minutes=90)
    one_pallet = {"fixtures": {"F": 2, "G": 1}, "pallets": {"F": (1, 1), "G": (1,)}}
    plan = timed(tombstones(*running, order("C", operation(fixture="G")), machine_free_at=at(100), **one_pallet))
    assert starts(plan) == [-20, 10, 120]


def test_a_pallet_that_is_ready_goes_at_night_with_its_cut_face_still_on_it():
    plan = timed(tombstones(on_unit("A", 1, MACHINED), on_unit("B", 2), start=at(500)))
    assert (starts(plan), minute(tasks(plan, "unclamp")[0].start)) == ([500], 960)


def test_a_face_that_is_out_of_service_is_emptied_and_not_loaded_again():
    cell = tombstones(on_unit("A", 1, MACHINED), *map(order, "BCDE"), fixtures_out={"F": 1}, units_out={"F": (1,)})
    assert 1 not in {task.unit for task in tasks(timed(cell), "clamp")}


@each_method
def test_a_load_that_cannot_be_cut_holds_up_its_pallet_but_not_the_other_orders(method):
    others = OpenLoad("1", (1,), LoadState.CLAMPED, unit=2), OpenLoad("1", (2,))
    lot = order("B", operation(setups=2), quantity=2, loads=others)
    cell = tombstones(on_unit("A", 1, tools="c"), lot, tools=tools(Tool("c", out_of_service=True)))
    plan = solved(cell, method, partial=True)
    assert [(load.key, faces_of(cell, plan)[load.key].pallet) for load in plan.loads] == [(*keys("B,1,2"), 2)]
    assert (
        plan.unplanned[1].reason
        == "Pallet 1 cannot go while it holds A · op 1 · part 1, which cannot be cut; take that off"
    )


def test_loads_whose_tools_do_not_fit_together_stay_on_their_pallet():
    plan = solved(tombstones(on_unit("A", 1, tools="abc"), on_unit("B", 2, tools="de"), order("C")), partial=True)
    assert [load.key.order for load in plan.loads] == ["C"]
    assert plan.unplanned[0].reason == (
        "The loads on pallet 1 cannot be cut in one trip; take one off. "
        "Its tools need 5 slots, but the magazine has only 4"
    )


@each_method
def test_a_clamped_trip_goes_to_a_machine_that_can_cut_all_its_faces(method):
    loads = on_unit("A", 1), on_unit("B", 2, machines=("M2",))
    cell = tombstones(*loads, machines=(machine("M1"), machine("M2", "cd")), **OWN_FIELDS)
    assert {load.machine for load in solved(cell, method).loads} == {"M2"}


def test_a_trip_that_waits_for_its_own_pallet_says_so():
    cell = tombstones(*map(order, "ABC"), fixtures={"F": 2}, pallets={"F": (7, 7)})
    reasons = [load.wait_reason for load in with_wait_reasons(cell, timed(cell))]
    assert reasons == ["Waits for the operator to clamp it", "", "Waits for pallet 7 to be emptied and loaded again"]


def test_a_pin_is_kept_where_its_trip_has_that_place():
    pinned = order("C", loads=(OpenLoad("1", (1,), pin=0),))
    cell = tombstones(on_unit("A", 1), on_unit("B", 3), pinned)
    plan = solved(cell)
    assert ("C" in trips(cell, plan)[0], plan.notes) == (True, ())


def test_best_saves_trips_where_that_costs_nothing():
    cell = tombstones(order("A", operation(setups=4), quantity=5))
    assert trips(cell, solved(cell, iterations=20_000)) == ["A", "AA", "AA"]


def test_a_plan_in_force_keeps_its_trips_and_pallets():
    cell = replace(read_problem(CASES / "faces-shop-1.json"), reserve_minutes=20)
    first = solved(cell, iterations=20_000)
    again = replace(cell, previous=starts_in(cell, first))
    second = solved(again, iterations=2000)
    before, after = ([(trip.pallet, trip.keys) for trip in trips_of(cell, plan)] for plan in (first, second))
    assert (after, what_changed(again, first, second)) == (before, [])


def test_a_face_that_is_clamped_out_of_turn_stays_with_its_trip():
    previous = (PreviousStart(key, at(60 * turn), pallet=2) for turn, key in enumerate(keys("A,1,1 B,1,1")))
    cell = tombstones(order("A"), on_unit("B", 4), previous=tuple(previous), machine_free_at=at(30))
    assert [(trip.pallet, len(trip.loads)) for trip in trips_of(cell, solved(cell))] == [(2, 2)]


def test_a_long_list_is_searched_in_windows_of_whole_trips(monkeypatch):
    for name, trips_in_it in {"LONGEST_WHOLE": 10, "WINDOW": 8, "STEP": 3}.items():
        monkeypatch.setattr(sweep, name, trips_in_it)
    plan = solved(read_problem(CASES / "faces-shop-2.json"), iterations=30_000)
    assert plan.figures.cost <= min(figures.cost for figures in plan.yardsticks.values())


@each_method
def test_every_method_fills_the_faces_for_the_night(method):
    plan = solved(read_problem(CASES / "faces-shop-1.json"), method)
    assert plan.figures.first_night_minutes >= 600


@settings(max_examples=25, deadline=None, suppress_health_check=list(HealthCheck))
@given(shops_with_faces(most_orders=3, most_operations=2), st.sampled_from(METHODS))
def test_the_plan_of_any_shop_with_faces_is_valid_and_not_below_the_bound(cell, method):
    plan = solved(cell, method, 500, partial=True)
    assert validate(cell, plan) == []
    assume(not plan.unplanned)
    assert lower_bound(screen(cell)[0]) <= plan.figures.cost + 0.1


def test_the_bound_lets_a_night_cut_every_face():
    cell = tombstones(*(order(f"O{number}") for number in range(14)), pallet_places=2, fixtures={"F": 6})
    apart, together = (replace(cell, pallets={"F": numbers}) for numbers in ((1, 2, 3, 4, 5, 6), (1, 1, 1, 2, 2, 2)))
    assert lower_bound(together) <= solved(together).figures.cost < lower_bound(apart)


def test_the_printout_names_faces_as_the_shop_does():
    cell = tombstones(order("A"), faces={"F": ("front", "back", "", "")})
    assert "Clamp <A,1,1> on pallet 1, face front" in printout(cell, solved(cell), 100)


@pytest.mark.parametrize(
    ("cell", "message"),
    [
        (tombstones(order("A"), faces={"F": ("A",)}), "faces.F must give one name for each number in pallets.F."),
        (tombstones(order("A"), faces={"F": ("X", "X", "", "")}), "pallet 1 has more than one face X."),
        (tombstones(on_unit("A", 1, RUNNING), on_unit("B", 3, RUNNING)), "both running, on one machine. Give each"),
        (pool(order("A", operation(machine_minutes={"M9": 5}))), "names machine M9, which is not in machines."),
        (pool(order("A", operation(machine_minutes={"M2": 0}))), "machine_minutes.M2 must be between"),
    ],
)
def test_a_file_that_contradicts_itself_is_refused(cell, message):
    with pytest.raises(ProblemError, match=message):
        problem_from_json(problem_to_json(cell))


@each_method
def test_work_goes_to_the_machine_that_is_through_with_it_sooner(method):
    cell = pool(order("A", operation(tools="", machine_minutes={"M1": 200, "M2": 45}), due=100))
    [load] = solved(cell, method).loads
    assert (load.machine, minute(load.end) - minute(load.start)) == ("M2", 45)


def test_a_load_that_was_stopped_takes_what_is_left_on_any_machine():
    stopped = OpenLoad("1", (1,), LoadState.CLAMPED, machine="M2", minutes_left=20)
    [load] = solved(pool(order("A", operation(tools="c", machine_minutes={"M2": 90}), loads=(stopped,)))).loads
    assert minute(load.end) == 20


def test_news_names_a_trip_once_by_its_pallet():
    cell = tombstones(on_unit("A", 1), on_unit("B", 2), on_unit("C", 3), on_unit("D", 4))
    old, new = (time_sequence(cell, keys(turn)) for turn in ("A,1,1 B,1,1 C,1,1 D,1,1", "C,1,1 D,1,1 A,1,1 B,1,1"))
    assert what_changed(cell, old, new) == ["Cut pallet 2 (orders C, D) next, not pallet 1 (orders A, B)."]


@pytest.mark.parametrize(("minutes_left", "expected"), [(9, ["A", "BC"]), (10, ["AB", "C"]), (20, ["ABC"])])
def test_a_clamped_pallet_gets_as_many_more_loads_as_can_be_clamped_before_the_night(minutes_left, expected):
    cell = tombstones(on_unit("A", 1), order("B"), order("C", operation(fixture="G")), start=at(480 - minutes_left))
    plan = time_sequence(cell, as_listed(cell), seating=dict.fromkeys(as_listed(cell), Seat(1)))
    assert (trips(cell, plan), starts(plan)[0] <= 480) == (expected, True)


def test_a_pallet_in_the_only_place_gets_its_empty_face_filled():
    cell = tombstones(on_unit("A", 1), order("B"), pallet_places=1)
    plan = time_sequence(cell, as_listed(cell), seating=dict.fromkeys(as_listed(cell), Seat(1)))
    assert (trips(cell, plan), validate(cell, plan)) == (["AB"], [])


@each_method
def test_a_trip_is_split_where_the_shifts_end_before_it_could_be_unclamped(method):
    lots = (order(id, operation(minutes=200), due=due) for id, due in zip("ABC", (300, 600, 900), strict=True))
    cell = tombstones(*lots, fixtures={"F": 3}, pallets={"F": (1, 1, 1)}, shifts=shifts(1, THREE_SHIFTS[:2]))
    plan = solved(cell, method, partial=True)
    assert ([load.key.order for load in plan.loads], [left.order for left in plan.unplanned]) == (["A", "B"], ["C"])


def test_a_clamped_trip_may_take_the_whole_life_of_a_tool():
    loads = on_unit("A", 1, tool_minutes={"a": 1.1}), on_unit("B", 2, tool_minutes={"a": 2.2})
    cell = tombstones(*loads, tools=tools(Tool("a", life_minutes=3.3)))
    assert trips(cell, solved(cell, "due-date")) == ["AB"]


def test_the_decoder_looks_back_over_one_load_at_least_where_stuck_pallets_hold_every_place():
    loads = on_unit("A", 1, tools="c"), on_unit("B", 3)
    work, _ = screen(tombstones(*loads, pallet_places=1, tools=tools(Tool("c", out_of_service=True))))
    assert (work.pallet_places, Encoding(work).cell.rules.seats) == (0, 1)


@pytest.mark.parametrize("left", [60, 70])
def test_a_stopped_load_does_not_hide_that_the_others_are_too_long_for_a_machine(left):
    step = operation(machine_minutes={"M2": 500}, unattended=False, setups=2)
    loads = OpenLoad("1", (1,)), OpenLoad("1", (2,), LoadState.CLAMPED, minutes_left=left)
    cell = pool(order("A", step, quantity=2, loads=loads), shifts=shifts(5, THREE_SHIFTS[:2]))
    cell = replace(cell, machines=(*cell.machines, machine("M3", out_of_service=("a",))))
    assert screen(cell)[0].orders[0].operations[0].machines == ("M1",)


@pytest.mark.parametrize("method", ["stepwise", "due-date"])
def test_the_rules_are_on_time_and_fill_the_night_where_two_machines_share_the_tombstones(method):
    shop = read_problem(CASES / "faces-shop-1.json")
    machines = tuple(machine(id, shop.magazine, magazine_slots=shop.magazine_slots) for id in ("M1", "M2"))
    figures = solved(replace(shop, machines=machines, **OWN_FIELDS), method).figures
    assert (figures.late_minutes, figures.first_night_minutes >= 540) == (0, True)


def test_on_faces_only_an_order_that_is_more_than_one_machines_part_is_split():
    lots = order("A", operation(setups=2), quantity=8), order("B", operation(setups=2), quantity=2)
    cell = tombstones(*lots, machines=(machine("M1"), machine("M2")), **OWN_FIELDS)
    plan = solved(cell, "due-date")
    assert [len({load.machine for load in plan.loads if load.key.order == id}) for id in "AB"] == [2, 1]


def test_a_pool_with_faces_that_has_nothing_left_to_cut_is_unclamped():
    cell = tombstones(on_unit("A", 1, MACHINED), machines=(machine("M1"), machine("M2")), **OWN_FIELDS)
    assert [task.kind for task in solved(cell, "due-date").tasks] == ["unclamp"]


def test_a_pinned_trip_stays_whole_when_its_last_face_is_clamped_first():
    loads = OpenLoad("1", (1,), pin=0), OpenLoad("1", (2,), LoadState.CLAMPED, unit=4, pin=1)
    previous = (PreviousStart(key, at(30 + 60 * turn), pallet=2) for turn, key in enumerate(keys("A,1,1 A,1,2")))
    lot = order("A", operation(setups=2), quantity=2, loads=loads)
    cell = tombstones(lot, previous=tuple(previous), machine_free_at=at(30))
    plan = solved(cell)
    assert ([(trip.pallet, len(trip.loads)) for trip in trips_of(cell, plan)], plan.notes) == ([(2, 2)], ())


@each_method
def test_a_pin_behind_clamped_trips_counts_all_their_loads(method):
    pinned = order("E", operation(fixture="H"), loads=(OpenLoad("1", (1,), pin=2),))
    clamped = on_unit("A", 1), on_unit("B", 3), on_unit("C", 2), on_unit("D", 4)
    cell = tombstones(*clamped, pinned, fixtures={"F": 4, "G": 2, "H": 1})
    assert trips(cell, solved(cell, method))[1] == "E"


def test_a_cut_face_comes_off_before_its_pallet_goes_again_while_somebody_is_there():
    plan = timed(tombstones(on_unit("A", 1, MACHINED), on_unit("B", 2)))
    assert (minute(tasks(plan, "unclamp")[0].start), starts(plan)) == (0, [5])


def test_planning_again_fills_an_empty_face_for_the_night_however_little_that_gains():
    turns = zip(keys("A,1,1 B,1,1 C,1,1"), (480, 540, 980), (1, 2, 1), strict=True)
    previous = tuple(PreviousStart(key, at(start), pallet=pallet, new_trip=True) for key, start, pallet in turns)
    late_anyway = order("D", ready_at=at(2000))
    loads = on_unit("A", 1), on_unit("B", 3), order("C", operation(minutes=20)), late_anyway
    cell = tombstones(*loads, start=at(400), machine_free_at=at(480), previous=previous)
    assert trips(cell, solved(cell)) == ["AC", "B", "D"]
