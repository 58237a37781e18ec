from dataclasses import replace

import pytest

from shopfloor.simulation.changes import Change
from shopfloor.simulation.week import Calendar, WeeklyShift
from tests.simulation.cells import MACHINE, SMALL


@pytest.mark.parametrize(
    ("change", "changed", "phrase"),
    [
        (Change("fixture", 1, "B"), {"fixtures": {"A": 2, "B": 2}}, "another fixture B"),
        (Change("pallet-places", 2), {"pallet_places": 5}, "2 more pallet places"),
        (Change("magazine", 30), {"machines": (replace(MACHINE, magazine_slots=36),)}, "30 more magazine slots"),
        (Change("workload-limit", 50), {"limit_hours": 50}, "a workload limit of 50 hours"),
        (Change("demand", 50), {"demand": 36}, "50% more demand"),
    ],
)
def test_a_change_touches_one_thing(change, changed, phrase):
    assert change.applied_to(SMALL) == replace(SMALL, **changed)
    assert str(change) == phrase


def test_a_second_operator_joins_the_attended_shifts_only():
    assert [shift.operators for shift in Change("operator", 1).applied_to(SMALL).week] == [2, 2, 0] * 5


def test_a_night_shift_staffs_the_night_or_adds_one():
    assert [shift.operators for shift in Change("night-shift", 1).applied_to(SMALL).week] == [1, 1, 1] * 5
    by_day = replace(SMALL, week=tuple(shift for shift in SMALL.week if shift.operators))
    assert Change("night-shift", 0).applied_to(by_day) == SMALL


def test_a_night_after_midnight_makes_no_working_day_and_ends_when_the_operator_is_back():
    week = tuple(WeeklyShift("long", day, (24 * day + 5) * 60, (24 * day + 24) * 60, 1) for day in (0, 6))
    calendar = Calendar(Change("night-shift", 1).applied_to(replace(SMALL, week=week)).week)
    assert [calendar.day(number).hours for number in range(3)] == [19 + 8, 19 + 5, 19 + 8]


def test_tools_change_their_standing():
    tools = Change("permanent-tools", 0, tools=("T1", "T3")).applied_to(SMALL).tools
    assert [tool.id for tool in tools if tool.permanent] == ["T3"]
