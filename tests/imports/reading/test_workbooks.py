from datetime import date

from tests.imports.files import column, refusal, saved, workbook, xls, xlsx

TOOLS = [["tool", "slots"], [1234, 1]]


def test_zeros_that_a_number_format_shows_are_kept():
    book = workbook(TOOLS)
    book.active["A2"].number_format = "000000"
    assert column("tool", "tools", saved(book)) == ["001234"]
    assert column("tool", "tools", xls(TOOLS, {0: "000000"})) == ["001234"]


def test_an_id_stored_as_a_number_gets_no_decimals():
    assert column("tool", "tools", xls(TOOLS)) == ["1234"]


def test_an_id_that_excel_made_a_date_is_refused():
    assert "is not text" in refusal("tools", xlsx([["tool"], [date(2027, 3, 1)]])).faults[0].cause


def test_an_error_in_an_optional_column_is_not_taken_for_empty():
    assert "#N/A" in refusal("tools", xlsx([["tool", "slots"], ["T1", "#N/A"]])).faults[0].cause


def test_a_formula_with_no_result_is_not_taken_for_empty():
    assert "B2 has no result" in refusal("tools", xlsx([["tool", "slots"], ["T1", "=1+2"]])).message


def with_sheet(title, state="visible"):
    book = workbook(TOOLS)
    sheet = book.create_sheet(title)
    sheet.append(["tool"])
    sheet.append(["T2"])
    sheet.sheet_state = state
    book.create_sheet("Read me", 0).append(["Kept by the tool room"])
    return saved(book)


def test_two_sheets_that_fit_are_refused_unless_one_is_named():
    assert '"Sheet" and "Old"' in refusal("tools", with_sheet("Old")).message
    assert column("tool", "tools", with_sheet("Old"), sheet="old") == ["T2"]
    assert column("tool", "tools", with_sheet("Tools")) == ["T2"]
    assert "no sheet" in refusal("tools", with_sheet("Old"), sheet="New").message


def test_a_hidden_sheet_is_passed_over():
    assert column("tool", "tools", with_sheet("Old", "hidden")) == ["1234"]
