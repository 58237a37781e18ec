"""What the daily list promises."""

from datetime import date

import pytest
from django.utils import timezone

from planning.imports.importing import Mode, offer
from planning.models import Order
from planning.release.daily_list import DailyList
from tests.imports.files import MAPICS_HEADER, ORDER_HEADER, SAMPLES, daily_list, imported, lines
from tests.shop import make_cell, make_order

A, B, C = (f"{number},I-{number},1,2027-01-29" for number in "ABC")


def statuses(cell):
    return dict(cell.orders.values_list("number", "status"))


def test_a_mapics_export_becomes_orders_with_their_zeros(cell):
    imported(cell, "orders", (SAMPLES / "orders-mapics-ebcdic.txt").read_bytes())
    assert list(cell.orders.values_list("number", "item__code", "description", "quantity", "due"))[:2] == [
        ("M001230", "001234", "Aufspannplatte groß", 4, date(2027, 1, 14)),
        ("M001240", "SX-T-220", "Clamp housing, left", 2, date(2027, 1, 15)),
    ]
    assert cell.orders.count() == 4


def test_one_bad_row_keeps_the_whole_file_out(cell):
    daily_list(cell, A)
    run = offer(cell, "mapics", "orders", lines(ORDER_HEADER, B, "C,I-C,x,2027-01-29"))
    assert (run.outcome, run.faults) == ("refused", [{"row": 3, "column": "quantity", "cause": '"x" is not a number'}])
    assert statuses(cell) == {"A": "open"}
    assert cell.items.count() == 1


def test_a_failure_while_writing_leaves_nothing_behind(cell, monkeypatch):
    monkeypatch.setattr("planning.imports.importing.record", lambda *_: 1 / 0)
    with pytest.raises(ZeroDivisionError):
        daily_list(cell, A)
    assert not cell.orders.exists()
    assert not cell.items.exists()


def test_a_changed_order_is_updated_and_the_change_is_told(cell):
    daily_list(cell, A, B)
    run = daily_list(cell, "A,I-A,3,2027-02-01", B)
    assert run.summary == "1 changed, 1 unchanged."
    assert run.changes == [{"verb": "changed", "name": "A", "detail": "due 2027-01-29 → 2027-02-01; quantity 1 → 3"}]
    assert cell.orders.get(number="A").quantity == 3


def test_an_order_whose_item_has_no_routing_is_kept_as_not_ready(cell):
    run = daily_list(cell, A)
    (row,) = DailyList(cell, timezone.now()).rows
    assert (row.ready, list(row.reasons)) == (False, ["The item has no routing"])
    assert run.notes == ["Items with no routing, whose orders are kept as not ready: I-A."]


def test_an_item_that_lost_its_zeros_is_pointed_out(cell):
    imported(cell, "routings", lines("item,operation,minutes,fixture,tools", "001234,10,5,A,T1"))
    assert "1234 for 001234" in daily_list(cell, "M1,1234,1,2027-01-29").notes[-1]


def test_a_full_list_closes_the_unreleased_orders_that_it_no_longer_names(cell):
    daily_list(cell, A, B, C)
    assert offer(cell, "mapics", "orders", lines(ORDER_HEADER, A, B)).summary == "1 closed, 2 unchanged."
    assert statuses(cell) == {"A": "open", "B": "open", "C": "closed"}


def test_a_closed_order_that_is_named_again_opens_again(cell):
    daily_list(cell, A, B)
    daily_list(cell, A)
    daily_list(cell, A, B)
    assert statuses(cell) == {"A": "open", "B": "open"}


def test_a_partial_list_closes_only_what_it_says_is_over(cell):
    daily_list(cell, A, B)
    daily_list(cell, "B,I-B,1,0,0,1270129,99", header=MAPICS_HEADER, partial=True)
    assert statuses(cell) == {"A": "open", "B": "closed"}


@pytest.mark.parametrize(("orders", "question"), [((), "names no open order"), ((A,), "would close 2 of 3")])
def test_a_list_that_is_empty_or_closes_most_orders_needs_confirmation(cell, orders, question):
    daily_list(cell, A, B, C)
    run = offer(cell, "mapics", "orders", lines(ORDER_HEADER, *orders))
    assert run.outcome == "waiting"
    assert question in run.question
    assert set(statuses(cell).values()) == {"open"}
    offer(cell, "mapics", "orders", lines(ORDER_HEADER, *orders), Mode.CONFIRMED)
    assert statuses(cell)["C"] == "closed"


def test_the_planners_choices_survive(cell):
    choices = {"held": True, "material_ready": False, "program_ready": False, "priority": 5, "note": "Ask first"}
    make_order(cell, "A", **choices)
    make_order(cell, "B", status=Order.Status.SUBCONTRACTED)
    make_order(cell, "C", status=Order.Status.MOVED)
    make_order(cell, "RUSH", entered_by_hand=True)
    daily_list(cell, "A,I-A,2,2027-02-05,yes", "B,I-B,2,2027-02-05,yes", header=f"{ORDER_HEADER},ready")
    assert cell.orders.values(*choices).get(number="A") == choices
    assert statuses(cell) == {"A": "open", "B": "subcontracted", "C": "moved", "RUSH": "open"}


def test_a_column_that_the_file_lacks_changes_nothing(cell):
    daily_list(cell, f"{A},Flange,no,6.5", header=f"{ORDER_HEADER},description,ready,remaining_hours")
    daily_list(cell, A)
    assert cell.orders.values_list("description", "erp_ready", "remaining_hours").get() == ("Flange", False, 6.5)


def test_one_file_serves_several_cells(cell):
    other = make_cell("C2")
    for each in (cell, other):
        daily_list(each, f"{A},c1", f"{B},C2", header=f"{ORDER_HEADER},cell")
    assert (statuses(cell), statuses(other)) == ({"A": "open"}, {"B": "open"})


def test_more_orders_take_no_more_queries_than_their_batches(cell, django_assert_max_num_queries):
    with django_assert_max_num_queries(55):
        daily_list(cell, *(f"M{number},I{number},1,2027-01-29" for number in range(500)))


def test_an_unreleased_order_takes_another_item(cell):
    daily_list(cell, A, B)
    daily_list(cell, "A,OTHER,1,2027-01-29", B)
    assert cell.orders.get(number="A").item.code == "OTHER"
