from datetime import timedelta
from random import Random

import pytest
from django.utils import timezone

from planning.models import Cell, Load, Operation
from planning.rulebook.saying import Refused
from shopfloor.bookings.book import book
from shopfloor.bookings.disturbances.shortages import away
from shopfloor.bookings.undo import undo
from shopfloor.demo.history import add_history
from shopfloor.demo.plant_cell import create_plant_cell
from shopfloor.demo.pool_cell import create_pool_cell
from shopfloor.demo.site import create_demo
from shopfloor.demo.tombstone_cell import create_tombstone_cell
from tests.shop import ZONE, at, make_released, plan_now


@pytest.mark.long
@pytest.mark.parametrize("now", ["2027-01-11 08:00", "2027-01-15 23:59", "2027-01-17 02:30", "2027-03-28 03:10"])
def test_the_demo_has_work_to_do_at_any_hour_of_any_day(db, clock, now, monkeypatch):
    monkeypatch.setattr("shopfloor.demo.history.LENGTH", timedelta(days=4))
    clock.move_to(at(now))
    create_demo()
    for cell in Cell.objects.all():
        plan = plan_now(cell, "stepwise").plan
        assert not plan.unplanned
        assert plan.tasks[0].start - at(now) < timedelta(minutes=30)
        assert plan.figures.first_night_minutes > 0
        assert len({load.machine for load in plan.loads}) == (3 if cell.code == "POOL" else 1)


def test_the_plant_cell_is_of_plant_size_with_orders_left_to_release(db, clock):
    cell = create_plant_cell(ZONE, timezone.now())
    assert (cell.magazine_slots, cell.tools.count()) == (110, 220)
    assert sum(fixture.count for fixture in cell.fixtures.all()) == 7
    assert {bool(order.blocked) for order in cell.orders.filter(status="open")} == {True, False}


def test_the_plant_cell_has_the_tools_and_breaks_of_a_real_one(db, clock):
    cell = create_plant_cell(ZONE, timezone.now())
    lives = set(cell.tools.values_list("life_minutes", flat=True))
    assert (min(lives), max(lives), cell.tools.filter(copies=2).count()) == (10, 40, 10)
    assert not cell.tools.filter(description="").exists()
    assert not cell.items.filter(operations__program="").exists()
    assert not cell.shift_patterns.filter(operators=1, breaks=[]).exists()
    assert any(task.kind == "refurbish_tool" for task in plan_now(cell, "due-date").plan.tasks)


def test_the_tombstone_cell_is_under_way_and_has_a_full_night(db, clock):
    clock.move_to(at("2027-01-11 14:30"))
    cell = create_tombstone_cell(ZONE, timezone.now())
    running = cell.loads.filter(state="running")
    assert list(running.values_list("pallet", "face")) == [(3, face) for face in "ABCD"]
    assert cell.loads.filter(state__in=Load.ON_PALLET).count() == 40
    plan = plan_now(cell, "stepwise").plan
    assert (plan.unplanned, plan.late, plan.figures.first_night_minutes) == ((), (), 15 * 60)


def test_one_machine_of_the_pool_is_slower_at_some_work(db, clock):
    steps = Operation.objects.filter(item__cell=create_pool_cell(ZONE, timezone.now()))
    assert {step.minutes_on("M2") > step.minutes_on("M1") for step in steps} == {True, False}


def test_made_up_history_cannot_be_undone(cell, signed_in, monkeypatch):
    monkeypatch.setattr("shopfloor.demo.history.LENGTH", timedelta(days=4))
    make_released(cell, "A")
    add_history(cell, timezone.now(), Random(0))
    operator = signed_in("operator")
    assert 'id="undo"' not in operator.get("/cells/C1/terminal/").text
    with pytest.raises(Refused, match="made-up"):
        undo(cell, "operator", cell.bookings.first())

    book(cell, "operator", away)
    assert 'id="undo"' in operator.get("/cells/C1/terminal/").text
