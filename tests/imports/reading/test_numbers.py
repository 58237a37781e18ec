import pytest

from planning.reader.read import read
from tests.imports.files import MAPICS_HEADER, ORDER_HEADER, column, lines, refusal, rows


def lives(*values):
    return lines("tool;life_minutes", *(f"T{number};{value}" for number, value in enumerate(values)))


def quantities(*values):
    return lines("order;item;due;quantity", *(f"M{n};A;2027-01-14;{value}" for n, value in enumerate(values)))


@pytest.mark.parametrize(
    "spelling", ["1250.5", "1250,5", "1.250,5", "1,250.50", "1 250,5", "1'250.5", "+1250.5", "1.2505E+3", "001250.500"]
)
def test_every_usual_spelling_gives_the_same_number(spelling):
    assert column("life_minutes", "tools", lives(spelling)) == [1250.5]


@pytest.mark.parametrize("spelling", ["NaN", "inf", "1,2,3", "12 5", "2 kg", "1_000", "½", "#N/A", "1e999", "."])
def test_what_is_no_number_is_refused(spelling):
    assert "is not a number" in refusal("tools", lives(spelling)).faults[0].cause


def test_a_mark_before_three_digits_is_never_guessed():
    assert '"1.250" could be 1.25 or 1250' in refusal("tools", lives("1.250", "90")).faults[0].cause


def test_the_other_rows_or_the_setting_settle_the_mark():
    assert column("life_minutes", "tools", lives("1.250", "2,5")) == [1250, 2.5]
    assert column("life_minutes", "tools", lives("1.250", "2.5")) == [1.25, 2.5]
    assert column("life_minutes", "tools", lives("1.250"), decimal_mark=",") == [1250]


@pytest.mark.parametrize("thousand", ["1.000", "1,000", "5.000"])
def test_a_thousand_among_plain_quantities_is_not_read_as_one(thousand):
    assert "could be" in refusal("orders", quantities("4", thousand)).faults[0].cause


def test_quantities_padded_with_three_decimals_are_whole():
    assert column("quantity", "orders", quantities("4,000", "1,000")) == [4, 1]
    assert "4,000 is read as 4" in read("orders", quantities("4,000", "1,000")).notes[0]


def test_lots_of_thousands_are_not_taken_for_padded():
    assert column("quantity", "orders", quantities("2.500", "1.200")) == [2500, 1200]
    with_commas = lines(ORDER_HEADER, 'M1,A,"4,000",2027-01-14', 'M2,A,"2,000",2027-01-14')
    assert column("quantity", "orders", with_commas) == [4000, 2000]


@pytest.mark.parametrize(
    ("quantity", "cause"),
    [("2,5", "not a whole number"), ("-3", "less than 0"), ("100001", "limit of 100,000")],
)
def test_a_quantity_is_whole_and_within_the_limits(quantity, cause):
    assert cause in refusal("orders", quantities(quantity)).faults[0].cause


def test_the_open_quantity_is_ordered_plus_deviation_less_received():
    content = lines(MAPICS_HEADER, "M1,A,1500.000,1.000-,1490.000,1270114,40", "M2,A,4.000,.000,5.000,1270114,40")
    assert [(row["order"], row["quantity"]) for row in rows("orders", content)] == [("M1", 9)]


def test_a_wrong_setting_does_not_make_thousands_of_what_mapics_pads():
    content = lines("ORDNO;FITEM;ORQTY;ODUDT", "M1;A;1,000;1270114")
    assert column("quantity", "orders", content, decimal_mark=".") == [1]


def test_the_limit_holds_for_the_open_quantity():
    assert "limit of 100,000" in refusal("orders", lines(MAPICS_HEADER, "M1,A,99999,2,0,1270114,10")).faults[0].cause
