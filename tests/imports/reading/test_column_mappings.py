import pytest

from tests.imports.files import EXPECTED_ORDERS, SAMPLES, column, lines, refusal, rows, sample, table, xlsx

MOMAST = ["order", "item", "description", "ORQTY", "QTDEV", "QTYRC", "due", "status"]
BY_NUMBER = {name: str(place) for place, name in enumerate(MOMAST, 1)}
BY_CHARACTERS = {"order": "1-7", "item": "8-22", "description": "23-52", "quantity": "53-56", "due": "57-63"}


def packed():
    line = "{order}{item:<15}{description:<30}{quantity:04}1{day}\n"
    return "".join(line.format(**row, day=row["due"][2:].replace("-", "")) for row in EXPECTED_ORDERS)


def test_a_sites_own_headings_are_mapped():
    content = lines("Job;Part;Item;Pcs;Wanted", "M1;001234;pos 1;4;1270114")
    mapping = {"order": "job", "item": "Part", "quantity": "PCS", "due": "Wanted"}
    assert rows("orders", content, columns=mapping) == [
        {"order": "M1", "item": "001234", "quantity": 4, "due": "2027-01-14"}
    ]


def test_a_column_can_be_ignored():
    content = lines("order,item,quantity,due,status", "M1,A,1,1270114,rush")
    assert column("order", "orders", content, columns={"status": "-"}) == ["M1"]


@pytest.mark.parametrize(("name", "line_end"), [("orders-mapics.csv", b"\n"), ("orders-mapics-ebcdic.txt", b"\x25")])
def test_a_file_with_no_header_is_read_by_column_numbers(name, line_end):
    headless = (SAMPLES / name).read_bytes().split(line_end, 1)[1]
    assert rows("orders", headless, columns=BY_NUMBER) == EXPECTED_ORDERS


def test_a_workbook_with_a_foreign_header_is_read_by_column_numbers():
    mapping = {name: str(place) for place, name in enumerate(table("orders")[0], 1)}
    content = xlsx([list("abcde"), *table("orders")[1:]])
    assert rows("orders", content, columns=mapping, skip_rows=1) == EXPECTED_ORDERS


@pytest.mark.parametrize("codec", ["utf-8", "cp273"])
def test_a_fixed_width_file_is_read_by_characters(codec):
    assert rows("orders", packed().encode(codec), columns=BY_CHARACTERS) == EXPECTED_ORDERS


@pytest.mark.parametrize("mapping", [BY_NUMBER, BY_CHARACTERS, {"order": "Job"}])
def test_a_file_with_our_header_is_read_whatever_the_mapping(mapping):
    assert rows("orders", sample("orders"), columns=mapping) == EXPECTED_ORDERS


@pytest.mark.parametrize(
    ("mapping", "cause"),
    [
        ({"colour": "1"}, "the columns of orders are"),
        ({"order": "1", "item": "Part"}, "not a mix"),
        ({"order": "9-2"}, "end before they start"),
        ({"order": "1"}, "where to find: item, quantity, due"),
        (BY_NUMBER, "needs 8 columns; the file has 4"),
    ],
)
def test_a_mapping_that_cannot_work_is_refused(mapping, cause):
    assert cause in refusal("orders", b"M1,A,1,1270114\n", columns=mapping).message
