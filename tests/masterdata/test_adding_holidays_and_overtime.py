from datetime import date

import pytest

from planning.calendar import WorkCalendar
from tests.masterdata.calls import API, SETUP, last_action, replans
from tests.shop import at, make_released

SATURDAY = {"start": "2027-01-16T08:00", "end": "2027-01-16T14:00"}


def test_a_shutdown_is_entered_at_once_around_known_holidays(cell, api, signed_in):
    api.post(f"{API}holidays/", {"day": "2027-01-13", "name": "Known"})
    form = {"form": "holiday", "holiday-day": "2027-01-12", "holiday-last_day": "2027-01-14", "holiday-name": "Shut"}
    signed_in("planner").post(f"{SETUP}shifts/", form)
    assert [holiday.name for holiday in cell.holidays.all()] == ["Shut", "Known", "Shut"]
    assert WorkCalendar.of(cell).add_working_days(date(2027, 1, 11), 1) == date(2027, 1, 15)


@pytest.mark.parametrize(("first", "last"), [("2027-02-02", "2027-02-01"), ("2027-02-01", "2028-02-01")])
def test_a_mistyped_shutdown_is_refused(cell, signed_in, first, last):
    form = {"form": "holiday", "holiday-day": first, "holiday-last_day": last}
    assert list(signed_in("planner").post(f"{SETUP}shifts/", form).context["holiday"].errors) == ["last_day"]
    assert not cell.holidays.exists()


def test_a_holiday_is_added_once_and_can_be_taken_back(cell, api):
    make_released(cell, "A")
    holiday = api.post(f"{API}holidays/", {"day": "2027-01-13"}).json()
    assert api.post(f"{API}holidays/", {"day": "2027-01-13"}).status_code == 409
    assert api.delete(f"{API}holidays/{holiday['id']}/").status_code == 204
    assert replans(cell) == ["Holiday added; Holiday cancelled"]


def test_overtime_is_in_the_cells_clock_time(cell, signed_in):
    form = {f"extra-{name}": value for name, value in (SATURDAY | {"operators": 2, "name": "rush"}).items()}
    signed_in("planner").post(f"{SETUP}shifts/", form | {"form": "extra"})
    assert WorkCalendar.of(cell).shift_at(at("2027-01-16 08:00")).operators == 2
    assert last_action(cell) == ("planner", "Added extra shift rush, Sat 16 Jan 08:00 to Sat 16 Jan 14:00")


@pytest.mark.parametrize(
    ("change", "status"),
    [
        ({"start": "2027-01-16T13:00", "end": "2027-01-16T15:00"}, 409),
        ({"end": "2027-01-16T08:00"}, 400),
        ({"end": "2027-02-16T08:00"}, 400),
        ({"start": "9999-12-31T20:00", "end": "9999-12-31T23:00"}, 400),
        ({"start": "0001-01-01T00:00"}, 400),
    ],
)
def test_overtime_that_cannot_be_is_refused(cell, api, change, status):
    assert api.post(f"{API}extra-shifts/", SATURDAY).status_code == 201
    assert api.post(f"{API}extra-shifts/", SATURDAY | change).status_code == status
    assert cell.extra_shifts.count() == 1
