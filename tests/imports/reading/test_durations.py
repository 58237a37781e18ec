from datetime import time, timedelta

import pytest

from planning.reader.read import read
from tests.imports.files import column, field_sample, lines, refusal, saved, workbook, xls


def routing(heading, *times):
    return lines(f"item;operation;fixture;tools;{heading}", *(f"P;{n};A;T1;{t}" for n, t in enumerate(times, 1)))


def minutes(heading, *times, **layout):
    return column("minutes", "routings", routing(heading, *times), **layout)


def cause(heading, time, **layout):
    return str(refusal("routings", routing(heading, time), **layout))


@pytest.mark.parametrize("mapping", [{}, {"minutes": "Run time (h)"}])
def test_hours_become_minutes_and_the_report_says_so(mapping):
    content = field_sample("routings-in-hours.csv")
    assert column("minutes", "routings", content, columns=mapping) == [90, 45]
    assert "is read in hours" in read("routings", content).notes[0]


@pytest.mark.parametrize(
    ("heading", "written"),
    [
        ("Hours", "1,5"),
        ("Hour(s)", "1.5"),
        ("Minute(s)", "90"),
        ("run_time_h", "1.5"),
        ("RunTimeHrs", "1.5"),
        ("Run time in hours", "1.5"),
        ("Hours per load", "1.5"),
        ("Laufzeit [Std.]", "1,5"),
        ("Cycle time (s)", "5400"),
        ("Cycle time (sec/load)", "5 400"),
        ("Time (h:mm)", "1:30"),
        ("Time hh:mm", "01:30"),
        ("Time (h)", "1:30"),
        ("Minutes (mm:ss)", "90:00"),
    ],
)
def test_a_heading_states_the_unit(heading, written):
    assert minutes(heading, written) == [90]


@pytest.mark.parametrize("heading", ["Minutes", "Run time", "Run time (s)"])
@pytest.mark.parametrize(
    "written", ["1,5 h", "1.5h", "90 min", "5400 s", "1h30", "1 h 30 min", "1h 30m", "PT1H30M", "1:30:00", "1:30 h"]
)
def test_a_cell_states_the_unit_whatever_the_heading(heading, written):
    assert minutes(heading, written) == [90]


def test_a_row_of_units_states_it():
    content = lines("item,operation,fixture,tools,Run time,Weight", ",,,,h,kg", "P,10,A,T1,1.5,3")
    assert column("minutes", "routings", content) == [90]


@pytest.mark.parametrize(("setting", "read_as"), [("h:mm", 90), ("hours", 90), ("m:ss", 1.5)])
def test_a_clock_time_under_minutes_is_asked_about_unless_the_setting_settles_it(setting, read_as):
    content = field_sample("routings-clock-time.csv")
    assert '"1:30" could be 90 or 1.5 minutes' in str(refusal("routings", content))
    assert column("minutes", "routings", content, time_unit=setting) == [read_as]


def test_the_setting_settles_only_what_the_file_leaves_open():
    assert "has no unit" in cause("Run time", "1.5")
    assert minutes("Run time", "1.5", time_unit="hours") == [90]
    assert minutes("Minutes", "90", time_unit="hours") == [90]
    assert column("life_left", "magazine", lines("tool,life_left", "T1,90"), time_unit="hours") == [90]
    by_number = {"item": "1", "operation": "2", "minutes": "3", "fixture": "4", "tools": "5"}
    assert column("minutes", "routings", lines("P,10,5400,A,T1"), columns=by_number, time_unit="seconds") == [90]


@pytest.mark.parametrize(
    ("heading", "read_as"), [("TE", 2), ("Second side", 2), ("Min/pc", 2), ("Minutes per pc", 2), ("TE h/pc", 120)]
)
def test_a_mapped_heading_is_in_minutes_unless_it_says_otherwise(heading, read_as):
    assert minutes(heading, "2", columns={"minutes": heading}) == [read_as]


@pytest.mark.parametrize("heading", ["Op time (std)", "Run Std", "Zeit je Stk", "Minutes 2 pcs", "TIME_D"])
def test_a_word_that_only_looks_like_a_unit_is_none(heading):
    assert minutes(heading, "2", columns={"minutes": heading}) == [2]


@pytest.mark.parametrize("heading", ["Time (days)", "Time (1/100 h)", "Time (ms)", "Life in parts"])
def test_a_mapped_heading_in_a_unit_that_is_no_fixed_time_is_refused(heading):
    assert "cannot be turned into minutes" in cause(heading, "2", columns={"minutes": heading})


@pytest.mark.parametrize("heading", ["H", "S", "Tool(s)"])
def test_a_letter_of_nc_code_or_a_plural_is_no_unit(heading):
    content = lines(f"item,operation,fixture,tools,{heading}", "P,10,A,T1,12")
    assert "No column was found for: minutes" in refusal("routings", content).message


@pytest.mark.parametrize(
    ("heading", "written", "why"),
    [
        ("Time (h:mm)", "0.0625", "is not written as h:mm"),
        ("Time (mm:ss)", "1:30:00", "is in hours and minutes"),
        ("Minutes", "30 m", "minutes or metres"),
        ("Minutes", "2 days", "is not a number"),
        ("Minutes", "30 min 1 h", "is not a number"),
        ("Minutes", "5 ſ", "is not a number"),
        ("Minutes", "1:75", "is not a number"),
        ("Hours", "200", "more than the limit of 10,000 minutes"),
    ],
)
def test_a_time_that_could_be_misread_is_refused(heading, written, why):
    assert why in cause(heading, written)


@pytest.mark.parametrize(
    ("value", "number_format", "read_as"),
    [
        (0.0625, "h:mm", 90),
        (1.0625, "[h]:mm:ss", 1530),
        (1.0625, "h:mm", 1530),
        (90 / 86400, "mm:ss", 1.5),
        (0.0625, "[mm]:ss", 90),
        (1.5, '0.0 "h"', 90),
        (90, r"0\ \s", 1.5),
    ],
)
def test_a_cells_format_states_the_unit_in_both_kinds_of_workbook(value, number_format, read_as):
    cells = [["item", "operation", "minutes", "fixture", "tools"], ["P", "10", value, "A", "T1"]]
    book = workbook(cells)
    book.active["C2"].number_format = number_format
    assert column("minutes", "routings", saved(book)) == [read_as]
    assert column("minutes", "routings", xls(cells, {2: number_format})) == [read_as]


def test_a_duration_is_no_id():
    book = workbook([["tool", "life"], [time(1, 30), timedelta(hours=2)]])
    assert "is not text" in refusal("tools", saved(book)).faults[0].cause


@pytest.mark.parametrize(
    ("kind", "header", "row", "name", "read_as"),
    [
        ("tools", "Tool,Life (h)", "T1,2", "life_minutes", 120),
        ("tools", "Tool,Tool life seconds", "T1,90", "life_minutes", 1.5),
        ("magazine", "Tool,Remaining life (h:mm)", "T1,0:45", "life_left", 45),
        ("orders", "order,item,qty,due,Remaining minutes", "M,A,1,2027-01-14,90", "remaining_hours", 1.5),
        ("orders", "order,item,qty,due,remaining_hours", "M,A,1,2027-01-14,6:30", "remaining_hours", 6.5),
        ("capacity", "Week,Load (min)", "2027-W03,4800", "hours", 80),
    ],
)
def test_every_kind_of_duration_takes_units(kind, header, row, name, read_as):
    assert column(name, kind, lines(header, row)) == [read_as]


@pytest.mark.parametrize(
    ("heading", "tools", "written"),
    [
        ("Cutting seconds", "1 2", "90 30"),
        ("Cutting minutes (m:ss)", "1 2", "1:30 0:30"),
        ("Cutting minutes", "1 2", "90 s 30 s"),
        ("Cutting minutes", "1 2", "2=30 s 1=1,5min"),
        ("Cutting minutes", "1 2", "0:01:30 0:00:30"),
        ("Cutting minutes", "1:90s 2:30 s", ""),
    ],
)
def test_cutting_times_take_units(heading, tools, written):
    content = lines(f"item;operation;minutes;fixture;tools;{heading}", f"P;10;30;A;{tools};{written}")
    assert column("cutting_minutes", "routings", content) == [{"1": 1.5, "2": 0.5}]


def test_a_numbered_tool_with_its_minutes_is_no_clock_time():
    content = lines("item;operation;minutes;fixture;tools;cutting minutes", "P;10;60;A;7 8;7:30 8:15")
    assert column("cutting_minutes", "routings", content) == [{"7": 30, "8": 15}]
