"""However a sample is saved again, it gives the rows of the clean file."""

import csv
import json
import unicodedata
from functools import cache

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from planning.reader.kinds import KINDS
from planning.reader.refusal import Refusal
from tests.imports.files import EXPECTED_ORDERS, SAMPLES, delimited, rows, sample, table, xls, xlsx


def listing(cells):
    widths = [max(map(len, column)) + 2 for column in zip(*cells, strict=True)]
    return "\n".join("".join(map(str.ljust, row, widths)) for row in [cells[0], ["-" * 3] * len(widths), *cells[1:]])


def with_decimal_commas(cells):
    return [[cell.replace(".", ",") for cell in row] for row in cells]


def as_objects(cells):
    return [dict(zip(cells[0], row, strict=True)) for row in cells[1:]]


SAVINGS = {
    "byte-order mark": lambda t: delimited(t).encode("utf-8-sig"),
    "Unicode text from Excel": lambda t: delimited(t, "\t").encode("utf-16"),
    "UTF-16 with no mark": lambda t: delimited(t).encode("utf-16-be"),
    "Windows code page": lambda t: delimited(t).encode("cp1252"),
    "accents apart": lambda t: unicodedata.normalize("NFD", delimited(t)).encode(),
    "EBCDIC 37": lambda t: delimited(t, lineterminator="\n").encode("cp037"),
    "EBCDIC 273": lambda t: delimited(t, ";").encode("cp273"),
    "EBCDIC 500 with NL": lambda t: delimited(t, lineterminator="\x85").encode("cp500") + b"\x1a",
    "decimal commas": lambda t: delimited(with_decimal_commas(t), ";").encode(),
    "bars": lambda t: delimited(t, "|").encode(),
    "separator line": lambda t: ("sep=;\n" + delimited(t, ";")).encode(),
    "old Mac line ends": lambda t: delimited(t, lineterminator="\r").encode(),
    "padded quotes": lambda t: delimited([[f" {c}  " for c in r] for r in t], quoting=csv.QUOTE_ALL).encode(),
    "capital headings": lambda t: delimited([[cell.upper() for cell in t[0]], *t[1:]]).encode(),
    "title and empty rows": lambda t: delimited([["Export FMC"], [], t[0], t[1], ["", ""], *t[2:], []]).encode(),
    "header on each page": lambda t: delimited([*t[:2], t[0], *t[2:]]).encode(),
    "total row": lambda t: delimited([*t, ["Total", *[""] * (len(t[0]) - 1)]]).encode(),
    "columns reversed": lambda t: delimited([row[::-1] for row in t]).encode(),
    "unknown column": lambda t: delimited([[*t[0], "colour"], *([*row, "red"] for row in t[1:])]).encode(),
    "fixed-width listing": lambda t: listing(t).encode(),
    "xlsx": lambda t: xlsx([["A title"], [], *t]),
    "xls": xls,
    "JSON list": lambda t: json.dumps(as_objects(t)).encode(),
    "JSON rows": lambda t: json.dumps({"rows": as_objects(t)}, ensure_ascii=False).encode("utf-16"),
    "JSON lines": lambda t: "\n".join(map(json.dumps, as_objects(t))).encode(),
}


@pytest.mark.parametrize("path", sorted(SAMPLES.glob("orders-*")), ids=lambda path: path.name)
def test_every_order_sample_gives_the_expected_rows(path):
    assert rows("orders", path.read_bytes()) == EXPECTED_ORDERS


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("saving", SAVINGS)
def test_a_sample_saved_in_another_way_gives_the_same_rows(kind, saving):
    clean = rows(kind, sample(kind))
    assert len(clean) == len(table(kind)) - 1
    assert rows(kind, SAVINGS[saving](table(kind))) == clean


@pytest.mark.parametrize("kind", KINDS)
def test_the_rows_as_printed_can_be_read_again(kind):
    printed = rows(kind, sample(kind))
    assert rows(kind, json.dumps({"rows": printed}).encode()) == printed


@cache
def saved_once(kind, saving):
    """A workbook holds the time at which it was saved."""
    return SAVINGS[saving](table(kind))


@settings(max_examples=300, deadline=None, derandomize=True)
@given(st.sampled_from(list(KINDS)), st.sampled_from(list(SAVINGS)), st.data())
def test_a_damaged_file_is_read_or_refused_and_never_crashes(kind, saving, data):
    content = saved_once(kind, saving)
    at = data.draw(st.integers(0, len(content)))
    damaged = content[:at] + data.draw(st.binary(max_size=4)) + content[at + data.draw(st.integers(0, 8)) :]
    try:
        outcome = json.dumps(rows(kind, damaged), allow_nan=False)
    except Refusal as refusal:
        outcome = str(refusal)
    assert b"\0" not in outcome.encode()
