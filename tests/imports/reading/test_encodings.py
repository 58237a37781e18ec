import codecs

import pytest

from planning.reader.formats.encoding import CCSIDS, CODEC_OF, codec_named
from planning.reader.read import read
from tests.imports.files import column, refusal


def tools(description, codec):
    return f"tool,description\nT1,{description}\n".encode(codec)


@pytest.mark.parametrize(
    ("description", "codec"),
    [
        ("Fräser Ø12 × 90°", "cp1252"),
        ("Fraise à chanfreiner 5 €", "cp1252"),
        ("Płyta mocująca", "cp1250"),
        ("Příruba těžká", "cp1250"),
        ("Фреза торцевая", "cp1251"),
        ("Fräser für Gehäuse", "cp850"),
        ("Fräser groß", "cp037"),
        ("Fräser groß", "cp273"),
        ("Größe für Öl", "cp500"),
        ("Fräser", "utf-32"),
    ],
)
def test_the_code_page_is_told_from_the_spelling(description, codec):
    assert column("description", "tools", tools(description, codec)) == [description]


def test_an_assumed_code_page_is_reported():
    assert read("tools", tools("Fräser", "cp1252")).notes == ['Read in code page 1252, which gives "Fräser".']


@pytest.mark.parametrize(("ccsid", "codec"), [("1140", "cp037"), ("CCSID 1141", "cp273")])
def test_the_euro_code_pages_have_the_euro_sign(ccsid, codec):
    assert column("description", "tools", tools("5 ¤ [a]", codec), encoding=ccsid) == ["5 € [a]"]


def test_ebcdic_is_read_although_utf8_was_asked_for():
    assert column("description", "tools", tools("Fräser", "cp273"), encoding="utf-8") == ["Fräser"]


def test_ebcdic_that_reads_well_in_two_code_pages_is_refused_with_both_readings():
    message = refusal("tools", tools("EILT!", "cp037")).message
    assert '"EILT!" (CCSID 37)' in message
    assert '"EILTÜ" (CCSID 273)' in message


def test_an_unclear_code_page_is_refused_until_it_is_stated():
    content = tools("立铣刀", "gbk")
    assert "code page is unclear: line 2" in refusal("tools", content).message
    assert column("description", "tools", content, encoding="gbk") == ["立铣刀"]


def test_utf8_with_one_letter_in_another_encoding_is_refused():
    content = tools("Fräser", "utf-8") + "T2,Bohrer groß\n".encode("cp1252")
    assert "line 3 has a letter in another encoding" in refusal("tools", content).message


@pytest.mark.parametrize("name", ["klingon", "zlib", "unicode_escape", "a\0"])
def test_an_unknown_encoding_is_named(name):
    assert "is not an encoding" in refusal("tools", b"tool\nT1\n", encoding=name).message


@pytest.mark.parametrize(
    ("ccsid", "description", "codec"),
    [
        ("1208", "Fräser", "utf-8"),
        ("CCSID 01208", "Fräser", "utf-8"),
        ("1200", "Fräser", "utf-16-be"),
        ("819", "Fräser", "latin-1"),
        ("IBM-923", "5 €", "iso8859-15"),
        ("912", "Płyta", "iso8859-2"),
        ("5348", "5 €", "cp1252"),
        ("1026", "Ağır Şaft", "cp1026"),
        ("875", "Φρέζα μετωπική μεγάλη για χυτοσίδηρο", "cp875"),
        ("1386", "立铣刀", "gbk"),
    ],
)
def test_a_ccsid_is_taken_by_its_number(ccsid, description, codec):
    assert column("description", "tools", tools(description, codec), encoding=ccsid) == [description]


def test_every_listed_ccsid_has_a_codec_and_the_others_are_told_why_not():
    assert {codec_named(str(number)) for number in CODEC_OF} == {codecs.lookup(name).name for name in CCSIDS}
    assert "CCSID 297 cannot be read, as Python has no codec" in refusal("tools", b"tool", encoding="297").message
    assert "have no code page" in refusal("tools", b"tool", encoding="65535").message
