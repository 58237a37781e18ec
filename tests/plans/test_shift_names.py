import re
from datetime import datetime, timedelta

from planning.masterdata.shifts import add_extra_shift
from planning.rulebook.model.problem import Shift
from shopfloor.office.plans.labels import shift_names
from tests.shop import at, make_released, plan_now


def test_the_rest_of_a_night_after_overtime_is_told_from_the_next_night(cell, signed_in):
    add_extra_shift(cell, "planner", at("2027-01-11 22:00"), at("2027-01-12 00:00"))
    make_released(cell, "A", 45)
    plan_now(cell, "due-date")
    viewer = signed_in("viewer")

    for page in ("matrix", "timeline"):
        tabs = re.findall(r"(?:Mon|Tue) 1\d (?:night|overtime).*", viewer.get(f"/cells/C1/plan/{page}/").text)
        assert tabs == ["Mon 11 overtime", "Tue 12 night 00:00–06:00", "Tue 12 night 22:00–06:00"]
    assert "Tue 12 night 00:00–06:00" in viewer.get("/cells/C1/plan/").text


def test_shifts_differ_in_name_four_weeks_apart_and_in_the_hour_that_comes_twice():
    starts = ["2027-02-11T22:00+01:00", "2027-03-11T22:00+01:00", "2027-10-31T02:00+02:00", "2027-10-31T02:00+01:00"]
    shifts = [Shift("night", start, start + timedelta(minutes=30), 0) for start in map(datetime.fromisoformat, starts)]
    names = shift_names(shifts)
    assert (names[0], len(set(names))) == ("Thu 11 Feb night 22:00–22:30", 4)
