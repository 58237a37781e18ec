"""Sample files, and the same tables saved in other ways."""

import csv
import io
import json
import zipfile
from pathlib import Path

import openpyxl
import pytest
import xlwt

from planning.imports.importing import Mode, offer
from planning.reader.read import read
from planning.reader.refusal import Refusal
from planning.reader.values.layout import StatedLayout

SAMPLES = Path(__file__).parent / "samples"
EXPECTED_ORDERS = json.loads((SAMPLES / "orders.expected.json").read_text("utf-8"))["rows"]
ORDER_HEADER = "order,item,quantity,due"
MAPICS_HEADER = "ORDNO,FITEM,ORQTY,QTDEV,QTYRC,ODUDT,OSTAT"


def sample(kind):
    return (SAMPLES / ("orders-clean.csv" if kind == "orders" else f"{kind}.csv")).read_bytes()


def field_sample(name):
    """Made up, after a file that a comparable product got wrong."""
    return (SAMPLES / "field" / name).read_bytes()


def table(kind):
    return list(csv.reader(sample(kind).decode().splitlines()))


def lines(*texts):
    return "".join(f"{text}\n" for text in texts).encode()


def delimited(rows, separator=",", **options):
    text = io.StringIO()
    csv.writer(text, delimiter=separator, **options).writerows(rows)
    return text.getvalue()


def saved(book):
    content = io.BytesIO()
    book.save(content)
    return content.getvalue()


def workbook(rows):
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    return book


def zipped(files, method=zipfile.ZIP_DEFLATED):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w") as archive:
        for name, data in files.items():
            archive.writestr(zipfile.ZipInfo(name), data, method)
    return content.getvalue()


def xlsx(rows):
    return saved(workbook(rows))


def sheets(**named):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in named.items():
        sheet = book.create_sheet(name.replace("_", " "))
        for row in rows:
            sheet.append(row)
    return saved(book)


def xls(rows, formats=None):
    book = xlwt.Workbook()
    sheet = book.add_sheet("Sheet1")
    for down, row in enumerate(rows):
        for across, value in enumerate(row):
            sheet.write(down, across, value, xlwt.easyxf(num_format_str=(formats or {}).get(across, "General")))
    return saved(book)


def rows(kind, content, **layout):
    return read(kind, content, StatedLayout(**layout)).as_json()


def column(name, kind, content, **layout):
    return [row.get(name) for row in rows(kind, content, **layout)]


def refusal(kind, content, **layout):
    with pytest.raises(Refusal) as caught:
        rows(kind, content, **layout)
    return caught.value


def imported(cell, kind, content, **options):
    run = offer(cell, "mapics", kind, content, Mode.CONFIRMED, **options)
    assert run.outcome == "imported", (run.summary, run.faults)
    return run


def daily_list(cell, *orders, header=ORDER_HEADER, **options):
    return imported(cell, "orders", lines(header, *orders), **options)
