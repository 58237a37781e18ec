import pytest

from planning.reader.read import read
from tests.imports.files import MAPICS_HEADER, ORDER_HEADER, column, lines, refusal, rows


def test_a_refusal_names_every_bad_row_with_its_column_and_cause():
    content = lines("Orders", "", "Order,Item,Qty,Due", "M1,,x,2027-01-14", "M2,A,1,2027-01-14", "", "M3,A,1,never")
    assert str(refusal("orders", content)).splitlines() == [
        "Nothing was imported: 2 rows are wrong.",
        "Row 4, column Item: is empty",
        'Row 4, column Qty: "x" is not a number',
        'Row 7, column Due: "never" is not a date from 1990 to 2099; write it as YYYY-MM-DD',
    ]


def test_an_order_twice_with_different_values_is_refused():
    (fault,) = refusal("orders", lines(ORDER_HEADER, "M1,A,1,2027-01-14", "M1,A,2,2027-01-14")).faults
    assert fault == (3, "quantity", 'order "M1" is in the file twice, and differs here from row 2')


def test_an_order_that_is_both_open_and_cancelled_is_refused():
    assert refusal("orders", lines(MAPICS_HEADER, "M1,A,1,0,0,1270114,10", "M1,A,1,0,0,1270114,99")).faults[0].row == 3


def test_an_order_twice_with_the_same_values_counts_once():
    assert column("order", "orders", lines(ORDER_HEADER, "M1,A,1,2027-01-14", "M1,A,1.0,1270114")) == ["M1"]


@pytest.mark.parametrize("status", ["45", "50", "55", "99"])
def test_an_order_that_is_over_needs_no_valid_date(status):
    assert rows("orders", lines(MAPICS_HEADER, f"M1,A,5000,0,0,0,{status}")) == []


@pytest.mark.parametrize("status", ["20", ""])
def test_an_unknown_status_is_refused(status):
    assert refusal("orders", lines(MAPICS_HEADER, f"M1,A,1,0,0,1270114,{status}")).faults[0].column == "OSTAT"


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("T1,Drill 8,5,1\nT2,Tap,1", "has 4 values for 3 columns"),
        ('T1,"Drill,1\nT2,Tap,1', "quote that is not closed"),
        ('T1,"Drill,1\nT2,Tap 3",1', "quote that is not closed"),
        ('T1,"Drill 3" long",1', "not doubled"),
        ("Printed by the tool room", "has one value"),
        ("1.23457E+11,Drill,1", "turned into a number"),
        ("#REF!,Drill,1", "spreadsheet's error"),
        (f"{'T' * 41},Drill,1", "longer than 40"),
        (f"T1,{'x' * 201},1", "longer than 200"),
    ],
)
def test_a_row_that_could_be_misread_is_refused(text, cause):
    fault = refusal("tools", lines("tool,description,slots", text)).faults[0]
    assert fault.row == 2
    assert cause in fault.cause


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "empty"),
        (b"\xef\xbb\xbf\r\n\x1a", "empty"),
        (b"order,item,due\n", "No column was found for: quantity"),
        (b"M1,A,4,1270114\n", "save a column mapping"),
        (b"order,item,quantity,due,Due\n", "could each be the due"),
        (b"%PDF-1.7", "a PDF"),
        (b"<html><table>", "web page"),
        (b"PK\x03\x04junk", "workbook cannot be opened"),
        (b'[{"order": "M1",', "JSON is broken at line 1"),
        (b'[{"order": "M1", "order": "M2"}]', "twice"),
        (b"[" * 100_000, "nested too deeply"),
        (b"[1, 2]", "2 rows are wrong"),
    ],
    ids=lambda value: repr(value)[:30],
)
def test_a_file_that_is_no_order_list_is_refused_with_the_cause(content, cause):
    assert cause in refusal("orders", content).message


def test_a_life_that_is_no_time_is_not_taken_for_minutes():
    assert column("life_minutes", "tools", lines("Tool,Life (min)", "T1,2")) == [2]
    assert read("tools", lines("Tool,Life (parts)", "T1,2")).notes == ['Columns not read: "Life (parts)".']
    assert column("life_minutes", "tools", lines("Tool,Life", ",min", "T1,2")) == [2]
    assert "cannot be turned into minutes" in refusal("tools", lines("Tool,Life", ",pcs", "T1,2")).message
