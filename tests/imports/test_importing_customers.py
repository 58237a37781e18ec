"""Whom an order is for, which is never a reason to lose it."""

import json
from datetime import date

import pytest

from planning.imports.layouts import save_layout
from planning.reader.read import read
from tests.bookings.floor import replan_asked
from tests.imports.files import ORDER_HEADER, column, daily_list, imported, lines, xlsx
from tests.shop import make_order, make_released

HEADER = f"{ORDER_HEADER},customer"
A, B = (f"{number},I-{number},1,2027-01-29" for number in "AB")


def customers(cell):
    return dict(cell.orders.values_list("number", "customer"))


@pytest.mark.parametrize(
    "heading", ["customer", "Customer Name", "CLIENT", "Klant", "Debiteur", "Kunde", "Kunden-Nr.", "Sold-to party"]
)
def test_the_usual_headings_are_read(heading):
    assert column("customer", "orders", lines(f"{ORDER_HEADER},{heading}", f"{A},00417")) == ["00417"]


@pytest.mark.parametrize(
    ("headings", "cells", "customer"),
    [
        ("Customer No,Customer,Customer Name", "417,ACME,Acme Ltd", "Acme Ltd"),
        ("Kunde,Kunde", "Acme,417", "Acme"),
        ("Customer PO,Customer part,Kundenauftrag", "1,2,3", None),
        ("Customer", "yes", None),
    ],
)
def test_of_several_columns_the_name_is_read_and_other_things_are_not(headings, cells, customer):
    assert column("customer", "orders", lines(f"{ORDER_HEADER},{headings}", f"{A},{cells}")) == [customer]


def test_a_list_without_the_column_or_with_an_empty_cell_leaves_a_customer_alone(cell):
    daily_list(cell, f"{A},Acme", f"{B},Bosch", header=HEADER)
    daily_list(cell, A.replace(",1,", ",2,"), B)
    assert customers(cell) == {"A": "Acme", "B": "Bosch"}
    daily_list(cell, f"{A},", f"{B},Corvo", header=HEADER)
    assert customers(cell) == {"A": "Acme", "B": "Corvo"}


def test_a_released_order_takes_another_customer_without_a_flag_or_a_new_plan(cell):
    make_released(cell, "A", customer="Acme")
    run = daily_list(cell, f"{A},Bosch", header=HEADER)
    assert cell.orders.values_list("customer", "flag").get() == ("Bosch", "")
    assert [(one["verb"], one["detail"]) for one in run.changes] == [("changed", "customer Acme → Bosch")]
    assert not replan_asked(cell)


@pytest.mark.parametrize(
    ("written", "stored", "note"),
    [
        ("x" * 300, "x" * 200, "cut to 200 characters: A."),
        ("#N/A", "Acme", "stays as it was: A."),
        (date(2027, 3, 1), "Acme", "stays as it was: A."),
        ("=VLOOKUP(A2,Z:Z,1)", "Acme", "stays as it was: A."),
    ],
)
def test_a_customer_that_does_not_fit_costs_no_order(cell, written, stored, note):
    make_order(cell, "A", customer="Acme")
    content = xlsx([HEADER.split(","), ["A", "I-A", 5, "2027-01-29", written]])
    assert note in " ".join(imported(cell, "orders", content).notes)
    assert cell.orders.values_list("quantity", "customer").get() == (5, stored)
    assert imported(cell, "orders", content).changes == []


def test_a_list_that_was_read_without_its_customers_is_still_read():
    """With a row that only heads a customer's orders, and one that is repeated for another customer."""
    reading = read("orders", lines(HEADER, ",,,,Acme", f"{A},Acme", f"{A},Bosch"))
    assert [(row.order, row.customer) for row in reading.rows] == [("A", "Acme")]
    assert "get the first: A." in " ".join(reading.notes)


def test_a_job_names_its_customer_once():
    jobs = lines("job,Klant,item,operation,minutes,tools", "J1,Acme,P,10,5,T1", ",,,20,5,T2", "J2,,Q,10,5,T1")
    assert column("customer", "jobs", jobs) == ["Acme", None]


@pytest.mark.parametrize(("place", "customer"), [("For", "Bosch"), ("-", "")])
def test_a_saved_mapping_chooses_the_column(cell, place, customer):
    save_layout(cell, "planner", "orders", {"columns": {"customer": place}})
    daily_list(cell, f"{A},Acme,Bosch", header=f"{HEADER},For")
    assert customers(cell) == {"A": customer}


def test_a_customer_comes_by_api_and_leaves_in_the_export_as_text(cell, api):
    rows = [{"order": "A", "item": "I-A", "quantity": 1, "due": "2027-01-29", "customer": "=Müller, Söhne"}]
    api.post("/api/v1/cells/C1/imports/orders/", json.dumps(rows), content_type="application/json")
    assert customers(cell) == {"A": "=Müller, Söhne"}
    export = api.get("/api/v1/cells/C1/exports/orders/").content
    assert export.decode().splitlines()[1].endswith('"\'=Müller, Söhne"')
    assert imported(cell, "orders", export).changes == []
