"""Order lists as ERPs export them. The exports are made up, after each ERP's own column names."""

# ruff: noqa: E501

import pytest

from planning.reader.read import read
from planning.reader.values.layout import StatedLayout
from tests.imports.files import MAPICS_HEADER, ORDER_HEADER, column, field_sample, lines, refusal, rows, sheets, xlsx

DAY = "2027-02-01"


def told(content, kind="orders", **layout):
    """Of each open order: its item, its open parts and whether it is ready."""
    found = rows(kind, content, **layout)
    assert {row["due"] for row in found} <= {DAY}
    return [(row["item"], row["quantity"], row.get("ready", True)) for row in found]


def with_column(heading, *cells):
    return lines(f"Order,Item,Qty,Due,{heading}", *(f"M{n},P,10,{DAY},{cell}" for n, cell in enumerate(cells)))


# Each has an order of 10 with 6 made, one that is held back, and one that is over.
EXPORTS = {
    "ERPNext": """ID,Status,Item To Manufacture,Item Name,BOM No,Qty To Manufacture,Material Transferred for Manufacturing,Manufactured Qty,Process Loss Qty,Sales Order,Planned Start Date,Planned End Date,Expected Delivery Date
WO-1,In Process,P1,Plate,BOM-1,10.0,10.0,5.0,1.0,SO-1,2027-01-20 08:00:00,2027-01-28 16:00:00,2027-02-01
WO-2,Stopped,P2,Hub,BOM-2,3.0,0.0,0.0,0.0,,2027-01-20 08:00:00,2027-02-01 16:00:00,
WO-3,Completed,P1,Plate,BOM-1,5.0,5.0,5.0,0.0,,2027-01-02 08:00:00,,""",
    "ERPNext fields": """name,docstatus,status,production_item,qty,produced_qty,expected_delivery_date
WO-1,1,In Process,P1,10,6,2027-02-01
WO-2,0,Draft,P2,3,0,2027-02-01
WO-3,2,Cancelled,P1,5,0,2027-02-01""",
    "Odoo": """Priority,Reference,Scheduled Date,Deadline,Product,Source,Component Status,Quantity To Produce,Quantity Produced,Activity State,State,Components/Product
Normal,WH/MO/1,2027-01-20 08:00:00,2027-02-01 08:00:00,[P1] Plate,S1,Available,10.00,6.00,Planned,In Progress,[C1] Casting
,,,,,,,,,,,[C2] Dowel
Urgent,WH/MO/2,2027-02-01 08:00:00,,[P2] Hub (steel),,Not Available,3.00,0.00,,Draft,[C3] Bar
Normal,WH/MO/3,2027-01-02 08:00:00,,[P1] Plate,,,5.00,5.00,,To Close,""",
    "SAP": """Order\tMaterial Number\tMaterial description\tOrder Type\tOrder quantity (GMEIN)\tDelivered quantity (GMEIN)\tConfirmed quantity (GMEIN)\tConfirmed scrap (GMEIN)\tUnit of measure (=GMEIN)\tBasic start date\tBasic finish date\tActual finish date\tSystem Status\tUser Status
1001\tP1\tPlate\tPP01\t10\t2\t6\t0\tPC\t20.01.2027\t01.02.2027\t\tREL  MSPT PRT  PCNF PDLV PRC  GMPS SETC\tINIT
1002\tP2\tHub\tPP01\t3\t0\t0\t0\tPC\t20.01.2027\t01.02.2027\t\tCRTD MANC SETC\t
1003\tP1\tPlate\tPP01\t5\t0\t0\t0\tPC\t02.01.2027\t15.01.2027\t14.01.2027\tREL  TECO PRC\t""",
    "SAP in German": """Auftrag;Material;Materialkurztext;Auftragsmenge (GMEIN);Gelieferte Menge (GMEIN);Eckstarttermin;Eckendtermin;Systemstatus
1001;P1;Platte;10,000;6,000;20.01.2027;01.02.2027;FREI TRÜC TGLI VOKL
1002;P2;Nabe;3,000;0,000;20.01.2027;01.02.2027;FREI SPER
1003;P1;Platte;5,000;0,000;02.01.2027;15.01.2027;FREI LÖVM""",
    "Business Central lines": """Status,Prod. Order No.,Line No.,Item No.,Description,Starting Date-Time,Ending Date-Time,Due Date,Quantity,Finished Quantity,Remaining Quantity,Scrap %,Unit Cost
Released,101,10000,P1,Plate,1/20/2027 8:00 AM,1/29/2027 4:00 PM,2/1/2027,10,6,4,2,12.50
Firm Planned,102,10000,P2,Hub,1/20/2027 8:00 AM,1/29/2027 4:00 PM,2/1/2027,3,0,3,0,8.00
Finished,103,10000,P1,Plate,1/2/2027 8:00 AM,1/14/2027 4:00 PM,1/15/2027,5,4,1,0,12.50""",
    "Business Central orders": """No.,Description,Source No.,Routing No.,Quantity,Due Date,Status,Finished Date
101,Plate,P1,R1,4,2027-02-01,Released,
102,Hub,P2,R2,3,2027-02-01,Planned,
103,Plate,P1,R1,5,2027-01-15,Finished,2027-01-14""",
    "JobBOSS": """Job,Customer,Part_Number,Material,Status,Status_Date,Order_Quantity,Pick_Quantity,Make_Quantity,Completed_Quantity,Shipped_Quantity,Open_Operations,Released_Date,Sched_End,Promised_Date
J1,ACME,P1,4140,Active,2027-01-05,12,2,10,6,2,3,2027-01-05,2027-01-28,2027-02-01
J2,ACME,P2,6061,Hold,2027-01-05,3,0,3,0,0,2,,2027-01-28,2027-02-01
J3,ACME,P1,4140,Template,2026-01-05,1,0,1,0,0,3,,,""",
    "Epicor": """JobHead_JobNum,JobHead_PartNum,JobHead_ProdQty,JobHead_QtyCompleted,JobHead_DueDate,JobHead_ReqDueDate,JobHead_JobFirm,JobHead_JobReleased,JobHead_JobHeld,JobHead_JobComplete,JobHead_JobClosed
J1,P1,10.00000000,6.00000000,2027-02-01T00:00:00,2027-02-01T00:00:00,true,true,false,false,false
J2,P2,3.00000000,0.00000000,,2027-02-01T00:00:00,true,true,true,false,false
J3,P1,5.00000000,0.00000000,,,true,true,false,false,true""",
    "Epicor fields": """JobNum,PartNum,Order Number,ProdQty,QtyCompleted,DueDate,ReqDueDate,JobReleased,JobComplete,ClosedDate
J1,P1,55,10,6,2027-01-28,2027-02-01,True,False,
J2,P2,55,3,0,,2027-02-01,False,False,
J3,P1,55,5,4,,2027-01-15,True,True,2027-01-14""",
    "Epicor labels": """Job,Part,Rev,Prod. Qty,Completed Qty,Req. By,Engineered,Released,Complete,Closed
J1,P1,A,10,6,2027-02-01,1,1,0,0
J2,P2,A,3,0,2027-02-01,1,0,0,0
J3,P1,A,5,4,2027-01-15,1,1,1,0""",
}  # fmt: skip


@pytest.mark.parametrize("erp", EXPORTS)
def test_an_erps_export_is_read_with_no_mapping(erp):
    assert told(EXPORTS[erp].encode(), date_order="dmy" if "SAP" in erp else "mdy") == [
        ("P1", 4, True),
        ("P2", 3, False),
    ]


def test_parts_that_are_made_are_not_planned_again():
    assert told(field_sample("orders-part-made.csv").replace(b"-02\n", b"-01\n")) == [("P1", 4, True), ("P2", 4, True)]


def test_status_words_say_what_is_open_not_ready_and_complete():
    ready = {
        row["order"][-1]: row.get("ready", True) for row in rows("orders", field_sample("orders-status-words.csv"))
    }
    assert ready == {"1": True, "2": True, "6": True, "3": False, "5": False, "7": False}


def test_rows_with_nothing_that_is_read_are_passed_over():
    assert column("order", "orders", field_sample("orders-blank-parent.csv")) == ["MO/1", "MO/2"]
    assert told(with_column("Part name,Required qty", "Bar,10") + b",,,,Dowel,40\n") == [("P", 10, True)]


@pytest.mark.parametrize(
    ("heading", "cells", "left"),
    [
        ("Qty Done", "6", 4),
        ("Completed", "6", 4),
        ("Qty Complete,Scrap Qty", "6,1", 3),
        ("Remaining", "4", 4),
        ("Open Qty,Qty Complete", "4,6", 4),
        ("Order Qty,Qty Complete", "16,6", 10),
        ("Qty Complete", "", 10),
        ("Remaining", "", 10),
    ],
)
def test_what_is_made_is_taken_off_once(heading, cells, left):
    assert told(with_column(heading, cells)) == [("P", left, True)]


@pytest.mark.parametrize(
    ("heading", "cell"), [("Done", "x"), ("Closed", DAY), ("Qty Made", "12"), ("Job Status", "done")]
)
def test_an_order_is_over_by_a_tick_a_date_a_count_or_a_word(heading, cell):
    assert column("order", "orders", with_column(heading, cell, "")) == ["M1"]


def test_a_shortage_in_sap_is_missing_material_until_the_work_has_begun():
    content = with_column("System Status", "REL MSPT", "REL MSPT GMPS", "REL MACM")
    assert column("ready", "orders", content) == [False, True, True]


@pytest.mark.parametrize("word", ["Awaiting paint", "not rel", "C"])
def test_an_unknown_word_is_refused_until_its_meaning_is_given(word):
    content = with_column("Status", word)
    assert "is not a known status" in refusal("orders", content).faults[0].cause
    assert told(content, statuses={word.upper(): "hold"}) == [("P", 10, False)]


def test_a_site_can_give_a_known_word_another_meaning():
    assert told(with_column("Status", "Firm Planned"), statuses={"firm planned": "open"}) == [("P", 10, True)]


@pytest.mark.parametrize(
    ("heading", "cell"),
    [
        ("Qty Shipped", "3"),
        ("Pcs Reported", "3"),
        ("Still open", "3"),
        ("Balance", "3"),
        ("QTYCOMP", "3"),
        ("Qty done to date", "3"),
        ("Complete", "50"),
        ("Done", "1"),
        ("Line Status", "X9"),
        ("Phase", "Finished"),
        ("Active", "no"),
        ("Hold", "customer called"),
        ("Date Closed", DAY),
    ],
)
def test_a_column_that_may_change_the_work_is_asked_about_until_it_is_ignored(heading, cell):
    content = with_column(heading, cell)
    assert f'"{heading}" may change what is to be made' in refusal("orders", content).message
    assert told(content, ignore=[heading]) == [("P", 10, True)]


@pytest.mark.parametrize(
    ("heading", "cell"),
    [
        ("State", "OH"),
        ("Material Status", "Pending"),
        ("Invoice status", "Draft"),
        ("Qty on hand", "3"),
        ("Qty Shipped", "0"),
        ("Qty per", "2"),
        ("Required qty", "2.5"),
        ("Finish", "Anodised"),
        ("Scrap %", "2"),
        ("Remaining cost", "120"),
        ("Open date", DAY),
        ("Planned completion", DAY),
        ("Completed by", "Ann"),
        ("Status,Line Status", "Open,X9"),
        ("Qty Complete,Qty Shipped", "0,3"),
    ],
)
def test_a_harmless_column_is_only_noted(heading, cell):
    assert told(with_column(heading, cell)) == [("P", 10, True)]


def test_the_other_fields_of_mapics_raise_no_question():
    content = lines(f"{MAPICS_HEADER},QTSCP,QTSPL,OPCUR,LATDT,PLANN", "M1,P,10,0,6,1270201,40,1,2,0020,1270105,3")
    assert told(content) == [("P", 4, True)]


def test_a_mapping_outranks_the_headings_of_erps():
    content = lines("Work Order,Item,Qty,Left,Due,Qty Done", f"M1,P,10,3,{DAY},6")
    by_number = {"order": "1", "item": "2", "quantity": "4", "due": "5"}
    assert (
        told(content, columns=by_number, skip_rows=1) == told(content, columns={"quantity": "Left"}) == [("P", 3, True)]
    )


def test_nothing_is_taken_off_a_mapped_quantity_unasked():
    content, mapping = lines("Order,Item,MNG,Due,Qty Done", f"M1,P,10,{DAY},6"), {"quantity": "MNG"}
    assert '"Qty Done" may change' in refusal("orders", content, columns=mapping).message
    assert told(content, columns=mapping | {"made": "Qty Done"}) == [("P", 4, True)]
    assert told(content, columns=mapping | {"made": "-"}) == [("P", 10, True)]


def test_a_row_number_is_no_order_number():
    assert "No column was found for: order" in refusal("orders", lines("No.,Item,Qty,Due", f"1,P,4,{DAY}")).message


def test_a_job_list_has_statuses_and_counts_too():
    header = ["Job", "Part", "Order Qty", "Qty Complete", "Due", "Minutes", "Tools", "Status"]
    jobs = [["J1", "P1", 10, 6, DAY, 5, "T1", "Hold"], ["J2", "P2", 3, 0, "", "", "", "Closed"]]
    assert told(xlsx([header, *jobs]), "jobs") == [("P1", 4, False)]


def test_a_job_is_not_one_part_where_a_column_may_be_its_quantity():
    content = lines("Job,Item,Pcs,Minutes,Tools", "J1,P,20,5,T1")
    assert '"Pcs" may change' in refusal("jobs", content).message


@pytest.mark.parametrize("written", ['"2,500"', "2500", "2 500", "2.500E+03"])
def test_a_lot_of_thousands_is_read(written):
    assert column("quantity", "orders", lines(ORDER_HEADER, f"M1,P,{written},{DAY}")) == [2500]


@pytest.mark.parametrize("number", ['"M\n1"', "M\t1", "M\x071", "M\u20281"])
def test_an_id_with_a_line_break_or_control_character_is_a_bad_row(number):
    (fault,) = refusal("orders", lines(ORDER_HEADER, f"{number},P,1,{DAY}")).faults
    assert (fault.column, "line break or another control character" in fault.cause) == ("order", True)


def test_a_list_that_breaks_off_is_not_taken_for_whole():
    content = lines(ORDER_HEADER, f"M1,P,1,{DAY}", f"M2,P,1,{DAY}") + b"M3,P,1,2027-0"
    assert read("orders", content, StatedLayout(skip_bad_rows=True)).skipped == ["M3", ""]
    assert read("orders", content + b"\n", StatedLayout(skip_bad_rows=True)).skipped == ["M3"]


def test_a_sheet_with_our_headings_comes_before_one_with_an_erps():
    ours = [ORDER_HEADER.split(","), ["M1", "P", 4, DAY]]
    theirs = [["Job", "Part", "Order Qty", "End date", "Part name"], ["J1", "Q", 9, DAY, "Hub"]]
    assert told(sheets(Archive=theirs, Today=ours)) == [("P", 4, True)]
