"""The magazine from MTConnect: a whole assets document, or CuttingTool elements one after another."""

import re
from xml.etree.ElementTree import Element, ParseError

from defusedxml import DefusedXmlException
from defusedxml.ElementTree import fromstring

from planning.imports.reader.layout import Layout
from planning.imports.reader.limits import MAX_ROWS, TOO_MANY_ROWS
from planning.imports.reader.numbers import readings
from planning.imports.reader.refusal import BadValue, Refusal, quoted
from planning.imports.reader.table import Record, Table

HEADINGS = {"tool": "ProgramToolNumber", "pocket": "Location", "life_left": "ToolLife", "usable": "CutterStatus"}
UNUSABLE = {"EXPIRED", "BROKEN", "UNAVAILABLE", "NOT_REGISTERED"}
ELSEWHERE = {"CRIB", "EXPIRED_POT", "REMOVAL_POT"}


def assets_table(text: str, layout: Layout, notes: list[str]) -> Table:
    """Rows are numbered by CuttingTool element. In a stream, an asset's last report is the one that counts."""
    root = _parsed(text)
    elements = root.findall(".//{*}CuttingTool")
    if not elements:
        raise Refusal("The XML holds no MTConnect CuttingTool element.")
    if len(elements) > MAX_ROWS:
        raise Refusal(TOO_MANY_ROWS)
    latest = {asset.get("assetId") or number: (number, asset) for number, asset in enumerate(elements, 1)}
    table = Table(HEADINGS, layout, notes, is_json=True)
    absent = 0
    for number, asset in latest.values():
        location = asset.find(".//{*}Location")
        if asset.get("removed") in ("true", "1") or (location is not None and location.get("type") in ELSEWHERE):
            absent += 1
            continue
        try:
            table.records.append(Record(number, _cells(asset, location)))
        except BadValue as error:
            table.fault(number, "life_left", str(error))
    if absent:
        notes.append(f"Left out, as removed or not in the machine: {absent} of {len(latest)} assets.")
    return table


def _parsed(text: str) -> Element:
    if "<!DOCTYPE" in text:
        raise Refusal("The XML has a DOCTYPE. MTConnect documents have none, and it is not read.")
    body = re.sub(r"<\?xml [^<>]*>", "", text)
    try:
        return fromstring(f"<assets>{body}</assets>")
    except (ParseError, DefusedXmlException, ValueError) as error:
        raise Refusal(f"The XML is broken: {error}.") from None


def _cells(asset: Element, location: Element | None) -> dict[str, object]:
    states = {(status.text or "").strip() for status in asset.findall("./*/{*}CutterStatus/{*}Status")}
    in_a_pot = location is not None and location.get("type", "POT") == "POT"
    pocket = (location.text or "").strip() if location is not None and in_a_pot else ""
    lives = [life for tag in ("ToolLife", "ItemLife") for life in asset.findall(f".//{{*}}{tag}[@type='MINUTES']")]
    minutes = [left for life in lives if (left := _minutes_left(life)) is not None]
    return {
        "tool": asset.findtext(".//{*}ProgramToolNumber", "").strip(),
        "pocket": pocket.lstrip("0"),  # Pot 0 is no pot: the control does not say where the tool is.
        "life_left": min(minutes, default=""),
        "usable": not states & UNUSABLE,
    }


def _minutes_left(life: Element) -> float | None:
    limit = _number(life.get("limit") or "0")
    if limit == 0:
        return None
    value = _number(life.text or "")
    if life.get("countDirection") != "DOWN":
        return max(0, limit - value)
    # Counting down, the limit is either where life ends or, on some controls, where it began.
    return max(0, value - limit if _number(life.get("initial") or "0") > limit else value)


def _number(text: str) -> float:
    try:
        return readings(text.strip()[:50])["."]
    except KeyError:
        raise BadValue(f"{quoted(text)} is not a number") from None
