"""One CuttingTool asset, read by the MTConnect Assets schema. What is odd in it is noted, and the rest is used."""

from dataclasses import dataclass, field
from datetime import UTC, datetime
from enum import Enum, auto
from math import ceil
from xml.etree.ElementTree import Element

from planning.reader.kinds.magazine import LIFE_LEFT, POCKET, SLOTS, USES_LEFT, PocketRow
from planning.reader.refusal import BadValue, Fault, quoted
from planning.reader.values.numbers import readings, within_limits
from planning.reader.values.text import read_id
from planning.rulebook.saying import say

UNUSABLE = {"EXPIRED", "BROKEN", "UNAVAILABLE", "NOT_REGISTERED", "TAGGED_OUT"}
USABLE = {"NEW", "AVAILABLE", "ALLOCATED", "UNALLOCATED", "MEASURED", "RECONDITIONED", "USED"}
OUTSIDE = {"CRIB", "EXPIRED_POT", "REMOVAL_POT", "STAGING_POT"}
INSIDE = {"POT", "STATION", "SPINDLE", "TRANSFER_POT", "RETURN_POT", "END_EFFECTOR"}


class Place(Enum):
    IN_THE_MACHINE = auto()
    GONE = auto()
    NOT_STATED = auto()


class Unused(Enum):
    """Facts for which the cell has no place."""

    WEAR = "reader.life_in_wear"
    EDGE = "reader.edge_unusable"
    STATUS = "reader.status_unknown"


@dataclass
class Asset:
    row: int
    reported_at: datetime | None
    tool: str = ""  # Empty where nothing names it.
    place: Place = Place.NOT_STATED
    pocket: int | None = None
    life_left: float | None = None
    usable: bool = True
    uses_left: float | None = None
    group: str | None = None
    slots: int | None = None
    faults: list[Fault] = field(default_factory=list)
    unused: set[Unused] = field(default_factory=set)

    def as_row(self) -> PocketRow:
        row = PocketRow(self.row, self.tool, self.pocket, self.life_left, self.usable)
        return row._replace(uses_left=self.uses_left, sister_group=self.group, slots=self.slots)


def is_removed(element: Element) -> bool:
    return element.get("removed", "").strip().lower() in ("true", "1")


def program_number(element: Element) -> str | None:
    number = element.findtext(".//{*}ProgramToolNumber")
    return None if number is None else number.strip()


def read_asset(row: int, element: Element, by_tool_id: bool) -> Asset:
    asset = Asset(row, moment_in(element.get("timestamp", "")))
    number = program_number(element)
    try:
        asset.tool = read_id(element.get("toolId", "") if number is None and by_tool_id else number or "")
    except BadValue as error:
        missing = number is None and not by_tool_id
        cause = say("reader.tool_number_missing") if missing else error.cause
        asset.faults.append(Fault(row, "ProgramToolNumber", cause))
    states = _states(element.find("./{*}CuttingToolLifeCycle"))
    _read_status(asset, element, states)
    _read_lives(asset, element)
    location = element.find(".//{*}Location")
    if is_removed(element) or (location is None and "TAGGED_OUT" in states):
        asset.place = Place.GONE
    elif location is not None:
        _read_location(asset, location)
    try:
        group = element.findtext("./*/{*}ProgramToolGroup", "").strip()
        asset.group = read_id(group) if group not in ("", "0", asset.tool) else None
    except BadValue as error:
        asset.faults.append(Fault(row, "ProgramToolGroup", error.cause))
    return asset


def moment_in(text: str) -> datetime | None:
    try:
        moment = datetime.fromisoformat(text.strip())
    except ValueError:
        return None
    return moment if moment.tzinfo else moment.replace(tzinfo=UTC)


def _states(holder: Element | None) -> set[str]:
    found = [] if holder is None else holder.findall("./{*}CutterStatus/{*}Status")
    return {(status.text or "").strip().upper() for status in found}


def _read_status(asset: Asset, element: Element, states: set[str]) -> None:
    worn = [bool(_states(item) & UNUSABLE) for item in element.findall(".//{*}CuttingItem")]
    asset.usable = not (states & UNUSABLE or (worn and all(worn)))
    if asset.usable and any(worn):
        asset.unused.add(Unused.EDGE)
    if asset.usable and states - USABLE:
        asset.unused.add(Unused.STATUS)


def _read_location(asset: Asset, location: Element) -> None:
    kind, text = location.get("type", "POT").strip().upper(), (location.text or "").strip()
    if kind not in INSIDE | OUTSIDE:
        asset.faults.append(Fault(asset.row, "Location", say("reader.no_location_type", type=quoted(kind))))
        return
    asset.place = Place.GONE if kind in OUTSIDE else Place.IN_THE_MACHINE
    try:
        # Pot 0 is no pot: the control does not say where the tool is.
        if kind == "POT" and text and (pot := _number(text)):
            asset.pocket = int(within_limits(POCKET, pot, text))
        below, above = (abs(_number(location.get(f"{side}Overlap") or "0")) for side in ("negative", "positive"))
        # Many controls give 0 for every tool. A tool of even width has its extra pocket above.
        if below or above:
            width = max(2 * ceil(below) + 1, 2 * ceil(above))
            asset.slots = int(within_limits(SLOTS, width, say("reader.overlap", overlap=max(below, above))))
    except BadValue as error:
        asset.faults.append(Fault(asset.row, "Location", error.cause))


def _read_lives(asset: Asset, element: Element) -> None:
    minutes, uses = [], []
    for life in (life for tag in ("ToolLife", "ItemLife") for life in element.findall(f".//{{*}}{tag}")):
        try:
            if (left := _left(life)) is None:
                continue
            kind = life.get("type", "").strip().upper()
            if kind == "MINUTES":
                minutes.append(within_limits(LIFE_LEFT, left, life.text))
            elif not left:
                asset.usable = False
            elif kind == "PART_COUNT":
                uses.append(within_limits(USES_LEFT, left, life.text))
            else:
                asset.unused.add(Unused.WEAR)
        except BadValue as error:
            asset.faults.append(Fault(asset.row, "ToolLife", error.cause))
    asset.life_left, asset.uses_left = min(minutes, default=None), min(uses, default=None)


def _left(life: Element) -> float | None:
    """None where the control does not monitor it, which it shows by having nothing to count to or from."""
    limit, initial = (_number(life.get(name) or "0") for name in ("limit", "initial"))
    direction = life.get("countDirection", "").strip().upper() or ("DOWN" if initial > limit > 0 else "UP")
    if direction == "UP":
        return max(0, limit - _number(life.text or "")) if limit else None
    if direction != "DOWN":
        raise BadValue(say("reader.no_count_direction", direction=quoted(direction)))
    value = _number(life.text or "")
    if not (limit or initial or value):
        return None
    # Counting down, the limit is either where life ends or, on some controls, where it began.
    return max(0, value - limit if max(initial, value) > limit else value)


def _number(text: str) -> float:
    try:
        return readings(text.strip()[:50])["."]
    except KeyError:
        raise BadValue(say("reader.no_number", cell=quoted(text))) from None
