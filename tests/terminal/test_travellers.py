import re

import pytest
from barcode import Code128

from shopfloor.bookings.book import book
from shopfloor.bookings.routine.finishing import finish_order
from shopfloor.bookings.routine.scans import read_code
from tests.shop import make_order, make_released, operation


def test_a_traveller_has_a_barcode_for_each_operation_and_one_for_the_order(cell, signed_in):
    order = make_released(cell, "Ø 001/2", operations=[operation("0010"), operation("0020")])

    page = signed_in("operator").get(f"/cells/C1/terminal/travellers/{order.pk}/").text

    drawn = re.findall(r'aria-label="Barcode (\w+)".*?<path d="(.*?)"', page)
    assert [read_code(cell, code) for code, _ in drawn] == [(order, step) for step in (*order.operations.all(), None)]
    for code, path in drawn:
        black = {int(left) + step for left, width in re.findall(r"M(\d+) 0h(\d+)", path) for step in range(int(width))}
        modules = "".join("01"[module in black] for module in range(max(black) + 1))
        assert modules == "0" * 10 + Code128(code).build()[0]


def test_a_traveller_has_the_parts_per_load_the_rush_mark_and_the_note(cell, signed_in):
    steps = [operation("10", parts_per_load=4), operation("20")]
    make_released(cell, "A", 8, steps, priority=5, entered_by_hand=True, note="Deburr <all>")
    make_released(cell, "B")

    rush, plain = signed_in("operator").get("/cells/C1/terminal/travellers/").text.split("<article")[1:]

    assert re.findall(r"\d+ parts? per load", rush) == ["4 parts per load", "1 part per load"]
    assert (">Rush<" in rush, "Deburr &lt;all&gt;" in rush) == (True, True)
    assert (">Rush<" in plain, "Note:" in plain) == (False, False)


def test_a_finished_order_has_a_traveller_with_nothing_to_scan(cell, signed_in):
    order = make_released(cell, "A", 3)
    book(cell, "operator", finish_order, order="A", unbooked=True)

    page = signed_in("planner").get(f"/cells/C1/terminal/travellers/{order.pk}/").text

    assert "Finished on Monday 11 January 2027:</b> 3 good, 0 scrapped" in page
    assert ("Operation 10" in page, "Barcode" in page) == (True, False)


@pytest.mark.parametrize("status", ["open", "closed", "subcontracted", "moved"])
def test_an_order_that_is_not_released_says_why_it_has_none(cell, signed_in, status):
    reply = signed_in("planner").get(f"/cells/C1/terminal/travellers/{make_order(cell, 'A', status=status).pk}/")
    assert (reply.status_code, "not released" in reply.text) == (409, True)
