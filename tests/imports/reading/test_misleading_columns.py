"""Columns that look like something else than they are."""

import pytest

from planning.reader.read import read
from tests.imports.files import column, lines, refusal, rows

JOBS = "Job,Item,Qty,Due,Operation,Minutes,Tools"


def two_operations(heading, first, second, job="J1,P1,20,2027-01-15"):
    return lines(f"{JOBS},{heading}", f"J1,P1,20,2027-01-15,10,12,T1,{first}", f"{job},20,8,T3,{second}")


def order_with(headings, *cells):
    return lines(f"Order,Item,Qty,Due,{headings}", *(f"M{n},P,10,2027-01-15,{cell}" for n, cell in enumerate(cells)))


@pytest.mark.parametrize(
    ("heading", "first", "second", "left"),
    [
        ("Status", "Done", "", [20]),
        ("Status", "Complete", "In Progress", [20]),
        ("Status", "In Progress", "Pending", [20]),
        ("Status", "Complete", "Complete", []),
        ("Done", "x", "", [20]),
        ("Qty Completed", "20", "", [20]),
        ("Qty Completed", "15", "5", [15]),
        ("Qty Completed", "20", "20", []),
    ],
)
def test_a_job_is_only_as_far_as_all_its_operations(heading, first, second, left):
    found = rows("jobs", two_operations(heading, first, second))
    assert [(job["quantity"], job.get("ready", True)) for job in found] == [(count, True) for count in left]


def test_a_job_whose_first_operation_would_be_cut_again_is_named():
    assert "planned through all: J1." in " ".join(read("jobs", two_operations("Done", "x", "")).notes)


@pytest.mark.parametrize("job", ["J1,P1,20,2027-01-15", ",,,"])
def test_a_hold_on_the_first_row_is_the_jobs(job):
    assert column("ready", "jobs", two_operations("Status", "Hold", "", job)) == [False]


def test_done_on_the_one_row_that_names_a_job_is_the_jobs_only_left_of_the_operation():
    assert "for the whole job or for this operation" in str(refusal("jobs", two_operations("Done", "x", "", ",,,")))
    content = lines("Job,Item,Status,Operation,Minutes,Tools", "J1,P1,Done,10,12,T1", ",,,20,8,T3", "J2,P2,,10,5,T1")
    assert column("order", "jobs", content) == ["J2"]


@pytest.mark.parametrize(
    ("heading", "cells"),
    [("Complete", ["2027-01-12"]), ("Complete", ["1", "0"]), ("Confirmed Quantity", ["10"]), ("Actual Qty", ["4"])],
)
def test_what_may_or_may_not_be_progress_is_asked_about(heading, cells):
    assert f'"{heading}" may change what is to be made' in refusal("orders", order_with(heading, *cells)).message


def test_columns_about_other_things_are_not():
    headings = "Finished size,Finished OD,Finished Good,Hold down,Bars received,Scrap rate,Open (EUR),FAI complete"
    assert column("quantity", "orders", order_with(headings, "100x20,40,FG-1,Clamp,4,0.02,500,yes")) == [10]


def test_null_and_a_dash_are_empty_in_an_erps_columns():
    header = "Job,Part_Number,Make_Quantity,Completed_Quantity,Promised_Date,Sched_End"
    content = lines(header, "1,P,10,-,NULL,2027-01-15", "2,P,10,NULL,00.00.0000,2027-01-15", "(2 rows affected)")
    assert [(row["quantity"], row["due"]) for row in rows("orders", content)] == [(10, "2027-01-15")] * 2


def test_whole_thousands_are_not_taken_for_padding_where_the_file_looks_german():
    header, jobs = "Auftrag;Artikel;Menge;Termin", ("1;A;2.000;14.01.2027", "2;B;3.000;15.01.2027")
    assert '"2.000" could be 2 or 2000' in str(refusal("orders", lines(header, *jobs)))
    assert column("quantity", "orders", lines(f"{header};Preis", *(f"{job};12,50" for job in jobs))) == [2000, 3000]


@pytest.mark.parametrize("headings", ["Cycle time,Unit", "Cycle time,Cycle Time Unit of Meas. Code"])
def test_each_rows_time_may_have_its_unit_in_the_next_column(headings):
    content = lines(f"Item,Operation,{headings},Tools", "P,10,0.5,HOURS,T1", "P,20,12,MIN,T2")
    assert column("minutes", "routings", content) == [30, 12]


def test_a_time_beside_a_base_quantity_is_asked_about_and_the_item_names_that_once():
    content = lines("Item,Base quantity,Operation,Minutes,Tools", "P,100,10,150,T1", ",,20,300,T1")
    assert "of a piece, of a load or of the whole lot" in refusal("routings", content).message
    assert column("minutes", "routings", content, time_per="lot") == [1.5, 3]
