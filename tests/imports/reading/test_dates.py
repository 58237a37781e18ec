from datetime import date, datetime

import pytest

from planning.reader.read import read
from tests.imports.files import column, lines, refusal, xls, xlsx


def orders(*dues):
    return lines("order;item;quantity;due", *(f"M{number};A;1;{due}" for number, due in enumerate(dues)))


@pytest.mark.parametrize(
    "spelling",
    [
        "2027-01-14",
        "2027/1/14",
        "20270114",
        "1270114",
        "1270114,000",
        "1,270,114",
        "46401",
        "46401.25",
        "14-1-2027",
        "14.01.2027",
        "1/14/2027",
        "14/01/27",
        "140127",
        "14012027",
        "14 Jan 2027",
        "14-JAN-27",
        "January 14th, 2027",
        "14. Januar 2027",
        "Thu 14 jan. 2027",
        "14JAN2027",
        "2027-01-14T23:30:00+01:00",
        "1/14/2027 12:00 AM",
        "2027-01-14-00.00.00.000000",
    ],
)
def test_every_usual_spelling_gives_the_same_day(spelling):
    assert column("due", "orders", orders(spelling)) == ["2027-01-14"]


@pytest.mark.parametrize(
    ("moment", "zone", "day"),
    [
        ("2027-01-13T23:00:00Z", "Europe/Amsterdam", "2027-01-14"),
        ("2027-01-13T22:59:59.999Z", "Europe/Amsterdam", "2027-01-13"),
        ("2027-07-13T22:00:00+00:00", "Europe/Amsterdam", "2027-07-14"),
        ("2027-01-14 00:30+0100", "America/Detroit", "2027-01-13"),
        ("2027-01-14 04:00:00+05:30", "Europe/Amsterdam", "2027-01-13"),
        ("1/13/2027 6:00 PM GMT-5", "Europe/Amsterdam", "2027-01-14"),
        ("2027-01-13 23:30", "Asia/Tokyo", "2027-01-13"),
    ],
)
def test_a_time_with_an_offset_takes_its_day_in_the_cells_zone(moment, zone, day):
    assert column("due", "orders", orders(moment), time_zone=zone) == [day]


def test_a_week_follows_the_zone_too_and_without_a_zone_the_report_says_so():
    content = lines("week,hours", "2027-01-17T23:00:00Z,80")
    assert column("week", "capacity", content, time_zone="Europe/Amsterdam") == ["2027-01-18"]
    assert "keep the day as written" in read("capacity", content).notes[0]


@pytest.mark.parametrize("spelling", ["0", "2027-02-30", "1271301", "9999-12-31", "2027-01-1", "14-1", "27014", "soon"])
def test_what_is_no_date_is_refused(spelling):
    (fault,) = refusal("orders", orders(spelling)).faults
    assert (fault.row, fault.column) == (2, "due")
    assert "is not a date" in fault.cause


@pytest.mark.parametrize("spelling", ["03/02/2027", "3.2.2027", "03022027", "28-01-27", "280127"])
def test_a_date_with_two_meanings_is_never_guessed(spelling):
    assert "is ambiguous" in refusal("orders", orders(spelling, "2027-01-14")).faults[0].cause


@pytest.mark.parametrize(("other", "day"), [("14/01/2027", "2027-02-03"), ("01/14/2027", "2027-03-02")])
def test_the_other_rows_settle_it_and_outweigh_the_setting(other, day):
    for setting in ("", "dmy", "mdy"):
        assert column("due", "orders", orders("03/02/2027", other), date_order=setting) == [day, "2027-01-14"]


@pytest.mark.parametrize(("setting", "day"), [("dmy", "2027-02-03"), ("mdy", "2027-03-02")])
def test_the_sites_setting_settles_it(setting, day):
    assert column("due", "orders", orders("03/02/2027"), date_order=setting) == [day]


def test_a_column_that_mixes_day_first_and_month_first_is_refused():
    faults = refusal("orders", orders("14/01/2027", "01/15/2027", "03/02/2027"), date_order="dmy").faults
    assert [fault.row for fault in faults] == [2, 3, 4]
    assert "mixes date orders" in faults[0].cause


def test_date_cells_of_both_workbook_formats_are_read():
    cells = [["order", "item", "quantity", "due"], ["M1", "A", 4.0, date(2027, 2, 3)]]
    assert column("due", "orders", xlsx(cells)) == ["2027-02-03"]
    assert column("due", "orders", xls(cells, {3: "DD-MM-YYYY"})) == ["2027-02-03"]


def test_a_column_that_excel_converted_only_in_part_is_refused():
    swapped = datetime.fromisoformat("2027-03-02")
    cells = [["order", "item", "quantity", "due"], ["M1", "A", 1, swapped], ["M2", "A", 1, "14/01/2027"]]
    assert "swapped day and month" in refusal("orders", xlsx(cells)).faults[0].cause


@pytest.mark.parametrize("week", ["2027-W03", "2027w3", "202703", "3/2027", "KW 3 2027", "2027-01-20", "1270118", "3"])
def test_every_usual_spelling_of_a_week_gives_its_monday(clock, week):
    assert column("week", "capacity", lines("week;hours", f"{week};80")) == ["2027-01-18"]


def test_week_numbers_run_over_new_year(clock):
    assert column("week", "capacity", lines("week,hours", "53,1", "1,1")) == ["2026-12-28", "2027-01-04"]


def test_weeks_that_may_count_from_now_are_refused(clock):
    assert "from now or from New Year" in refusal("capacity", lines("week,hours", "1,80", "2,80")).faults[0].cause
