"""One estimate of what a night holds, for capacity, due days and the proposal."""

from dataclasses import replace

import pytest
from django.utils import timezone

from planning.release.daily_list import DailyList
from planning.rulebook.night import NightLoads, Nights, PalletPool, minutes_of
from shopfloor.proposal.mix import Mix
from tests.release.morning import API
from tests.shop import add_machine, at, make_order, make_released, operation, plan_now

POOL = PalletPool(3, {"A": 2, "B": 2})


@pytest.mark.parametrize(
    ("work", "minutes", "limit"),
    [
        ([(90, 5, "A", 2), (30, 5, "B", 2)], 210, "All 3 pallet places are then taken."),
        ([(90, 5, "A", 3)], 180, "Another fixture A would lengthen it."),
        ([(90, 5, "A", 1), (30, 5, "B", 1)], 120, "The operations have too few set-ups to load every pallet."),
        ([(90, 1, "A", 1), (300, 5, "B", 0)], 90 + 2 * 20, "Those orders cannot load every pallet"),
    ],
)
def test_the_longest_loads_that_fit_make_the_night_and_its_limit_is_named(work, minutes, limit):
    nights = Nights(POOL, 1, [NightLoads(*loads) for loads in work], usual_minutes=20)
    assert (nights.minutes(), nights.limit[: len(limit)]) == (minutes, limit)


TOMBSTONES = PalletPool(2, {"A": 4, "B": 2}, {"A": (1, 1, 2, 2), "B": (1, 2)})
APART = PalletPool(1, {"A": 2, "B": 2}, {"A": (1, 1), "B": (2, 2)})


@pytest.mark.parametrize(
    ("pool", "work", "minutes", "limit"),
    [
        (
            TOMBSTONES,
            [(90, 9, "A", 4), (30, 5, "B", 2)],
            420,
            "All 2 pallet places are then taken, with a load on every",
        ),
        (TOMBSTONES, [(30, 5, "B", 3)], 60, "Another face with fixture B would lengthen it."),
        (TOMBSTONES, [(90, 9, "A", 1), (30, 5, "B", 2)], 150, "Some faces stay empty"),
        (TOMBSTONES, [(90, 1, "A", 4)], 90 + 5 * 20, "Those orders cannot load every face"),
        (replace(TOMBSTONES, places=1), [(90, 9, "A", 4), (30, 5, "B", 2)], 210, "The one pallet place is then taken."),
        (APART, [(90, 9, "A", 1), (30, 5, "B", 2)], 90, "The one pallet place is then taken."),
    ],
)
def test_places_count_pallets_and_a_pallet_holds_a_load_on_each_face(pool, work, minutes, limit):
    nights = Nights(pool, 1, [NightLoads(*loads) for loads in work], usual_minutes=20)
    assert (nights.minutes(), nights.limit[: len(limit)]) == (minutes, limit)


def test_capacity_the_proposal_and_a_plan_agree_on_a_night_of_tombstones(tombstones, api, clock):
    clock.move_to(at("2027-01-11 20:30"))
    tombstones.pallet_places = 2
    tombstones.save()
    make_released(tombstones, "1", 8, [operation(minutes=70, setups=4)])
    make_released(tombstones, "2", 4, [operation(minutes=60, fixture="B", setups=2)])
    night = 4 * 70 + 2 * 60
    assert api.get(f"{API}capacity/").json()["night_hours"] == pytest.approx(night / 60, abs=0.001)
    run = plan_now(tombstones)
    assert night >= run.plan.figures.first_night_minutes > 2 * 70
    assert minutes_of(Mix(run.problem).nights[0]) == night


def test_a_load_serves_one_night_only():
    nights = Nights(POOL, 1, [NightLoads(120, 2, "A", 2), NightLoads(10, 40, "B", 2)])
    assert [nights.minutes(count) for count in (1, 2, 3)] == [250, 280, 300]


def test_no_plan_cuts_more_in_the_night_than_capacity_counts(cell, api, clock):
    clock.move_to(at("2027-01-11 20:30"))
    cell.pallet_places = 6
    cell.save()
    cell.fixtures.update(count=6)
    for number, minutes in enumerate([10] * 12 + [120] * 3):
        make_released(cell, str(number), 1, [operation(minutes=minutes)])
    capacity = api.get(f"{API}capacity/").json()
    assert (capacity["night_hours"], capacity["night_limit"]) == (6.5, "All 6 pallet places are then taken.")
    assert capacity["days"][1]["available_hours"] == 16 + 6.5
    assert capacity["night_hours"] * 60 >= plan_now(cell).plan.figures.first_night_minutes > 6 * 32


def test_the_night_is_that_of_all_machines_and_no_longer_than_its_shift(cell, api, signed_in):
    cell.fixtures.update(count=4)
    make_order(cell, "1", 14, [operation(minutes=150, setups=4, machines=("M1",))])
    assert "at most 8.0 h. The pallets can fill it." in signed_in("viewer").get("/cells/C1/capacity/").text
    add_machine(cell)
    capacity = api.get(f"{API}capacity/").json()
    assert (capacity["night_hours"], capacity["days"][1]["machines"][0]["available_hours"]) == (10, 16 + 8)


def test_due_days_count_on_no_more_of_a_night_than_its_pallets_hold(cell):
    for number in range(4):
        make_order(cell, str(number), 9, [operation(minutes=30, fixture="AB"[number % 2])])
    today, tomorrow = DailyList(cell, timezone.now()).morning.days[:2]
    assert tomorrow.hours - today.hours == pytest.approx(16 * 0.85 + 4 * 0.5 * 0.55)
