from datetime import timedelta

import pytest

from planning.rulebook.saying import Refused
from shopfloor.floor.agenda import open_steps
from shopfloor.floor.floor import Floor
from tests.bookings.floor import API, do, follow_the_plan, load_of, make, replan_asked, step, work
from tests.shop import at, make_released, operation, plan_now


@pytest.fixture
def numbered(cell, api):
    for fixture, pallets in {"A": [11, 12], "B": [21, 22]}.items():
        assert api.patch(f"{API}/fixtures/{fixture}/", {"pallets": pallets}).status_code == 200
    return cell


def clamps(cell):
    return [(one.pallet, (one.end - one.start).seconds / 60) for one in open_steps(cell).filter(kind="clamp")]


def test_a_fixture_stays_on_its_pallet_though_the_shop_has_given_no_numbers(cell, clock):
    for number, fixture in zip("ABCDEF", "ABABBA", strict=True):
        make_released(cell, number, 2, [operation(minutes=20, fixture=fixture)])
    plan_now(cell)
    follow_the_plan(cell, clock)

    carried = set(cell.loads.values_list("pallet", "operation__fixture"))
    assert len(carried) == len(dict(carried)) <= 4


def test_a_load_goes_only_on_a_pallet_that_carries_its_fixture(numbered):
    load = load_of(make_released(numbered, "A"))
    with pytest.raises(Refused, match="21 carries fixture B"):
        do(numbered, "work", kind="clamp", load=load.pk, pallet=21)
    assert "on pallet 12" in do(numbered, "work", kind="clamp", load=load.pk, pallet=12).text


def test_a_number_that_was_only_assumed_gives_way_to_the_operator(cell):
    do(cell, "work", kind="clamp", load=load_of(make_released(cell, "A")).pk, pallet=4)
    assert [pallet.fixture.code for pallet in Floor(cell).pallets.values()] == ["B", "A", "B", "A"]


def test_a_set_up_stays_on_its_pallet_from_plan_to_plan(numbered):
    order = make_released(numbered, "A", 3, [operation(setup_minutes=25)])
    do(numbered, "work", kind="clamp", load=load_of(order).pk, pallet=12)
    work(order, "start_load end_load unclamp")

    plan_now(numbered)
    assert clamps(numbered) == [(12, 10), (12, 10)]


def test_with_two_set_ups_two_loads_of_an_operation_are_clamped_at_once(numbered):
    order = make_released(numbered, "A", 3, [operation(setups=2, setup_minutes=25)])
    plan_now(numbered)
    assert [minutes for _, minutes in clamps(numbered)] == [35, 35, 10]

    work(order, "clamp")
    work(order, "clamp", part=2)
    with pytest.raises(Refused, match="has 2 set-ups"):
        work(order, "clamp", part=3)


def test_clamping_on_another_pallet_than_planned_asks_for_a_new_plan(numbered):
    make_released(numbered, "A")
    plan_now(numbered)
    planned = step(numbered, "clamp")
    do(numbered, "task", task=planned.pk, pallet=11 + 12 - planned.pallet)
    assert replan_asked(numbered)


def test_the_pallet_that_is_out_of_service_is_not_planned_on(numbered):
    make_released(numbered, "A", 2, [operation(setups=2)])
    do(numbered, "fixtures-out", fixture="A", pallet=11)
    plan_now(numbered)
    assert [pallet for pallet, _ in clamps(numbered)] == [12, 12]


def test_a_wait_runs_from_unclamping_and_can_be_ended_early(cell):
    order = make_released(cell, "A", operations=[operation("10"), operation("20", wait_minutes=2880)])
    make(order)
    plan_now(cell)

    assert step(cell, "clamp").start == at("2027-01-13 08:00")
    with pytest.raises(Refused, match="has to wait until Wed 13 Jan 08:00"):
        work(order, "clamp", "20")
    do(cell, "wait-over", load=load_of(order, "20").pk)
    assert work(order, "clamp", "20").kind == "clamp"


def test_a_wait_of_weeks_is_planned(cell):
    make_released(cell, "A", operations=[operation("10"), operation("20", wait_minutes=60_000)])
    first, second = plan_now(cell).plan.loads
    assert second.start - first.end > timedelta(minutes=60_000)


def test_material_that_comes_at_a_known_time_is_planned_from_then(cell, api):
    order = make_released(cell, "A")
    api.post(f"{API}/disturbances/material/", {"order": "A", "ready_at": at("2027-01-11 15:00")})
    plan_now(cell)

    assert step(cell, "clamp").start == at("2027-01-11 15:00")
    with pytest.raises(Refused, match="comes Mon 11 Jan 15:00"):
        work(order, "clamp")
    do(cell, "material", order="A", ready=True)
    assert work(order, "clamp").kind == "clamp"


def test_a_pallet_cannot_go_while_it_is_loaded(numbered, api):
    order = make_released(numbered, "A")
    do(numbered, "work", kind="clamp", load=load_of(order).pk, pallet=12)
    assert "Pallet 12 is loaded" in api.patch(f"{API}/fixtures/A/", {"count": 1, "pallets": [11]}).json()["detail"]
