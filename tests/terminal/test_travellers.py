import re

from barcode import Code128

from shopfloor.bookings.routine.scans import read_code
from tests.shop import make_released, operation


def test_a_traveller_has_a_barcode_for_each_operation_and_one_for_the_order(cell, signed_in):
    order = make_released(cell, "Ø 001/2", operations=[operation("0010"), operation("0020")])

    page = signed_in("operator").get(f"/cells/C1/terminal/travellers/{order.pk}/").text

    drawn = re.findall(r'aria-label="Barcode (\w+)".*?<path d="(.*?)"', page)
    assert [read_code(cell, code) for code, _ in drawn] == [(order, step) for step in (*order.operations.all(), None)]
    for code, path in drawn:
        black = {int(left) + step for left, width in re.findall(r"M(\d+) 0h(\d+)", path) for step in range(int(width))}
        modules = "".join("01"[module in black] for module in range(max(black) + 1))
        assert modules == "0" * 10 + Code128(code).build()[0]
