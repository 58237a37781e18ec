"""The magazine from MTConnect: a whole assets document, or CuttingTool elements one after another."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from xml.etree.ElementTree import Element, ParseError

from defusedxml import DefusedXmlException
from defusedxml.ElementTree import fromstring

from planning.reader.kinds.magazine import PocketRow, rows_of
from planning.reader.limits import MAX_ROWS, TOO_MANY_ROWS
from planning.reader.mtconnect.cutting_tool import Asset, Place, Unused, is_removed, program_number, read_asset
from planning.reader.reading import Magazines, Reading, for_machine
from planning.reader.refusal import Refusal, listed, noted, quoted, refuse_if_any
from planning.reader.tables.table import Record, Table
from planning.reader.values.layout import StatedLayout
from planning.rulebook.saying import say

HEADINGS = {
    "tool": "ProgramToolNumber",
    "pocket": "Location",
    "life_left": "ToolLife",
    "usable": "CutterStatus",
    "uses_left": "ToolLife",
    "sister_group": "ProgramToolGroup",
    "slots": "Location",
}
OTHER_DEVICES = "reader.other_devices"


@dataclass(frozen=True)
class Assets(Reading):
    """`rows` are the tools in the machine, numbered by CuttingTool element."""

    partial: bool  # Its silence about a tool means nothing.
    gone: frozenset[str]  # The numbers of the tools that it reports as taken out.
    unlocated: list[PocketRow]  # Tools of which it does not say whether they are in the machine.
    nameless_pockets: frozenset[int]  # They hold something, which may be the tool that the cell has there.


def read_devices(text: str, layout: StatedLayout, notes: list[str]) -> Reading:
    """In a cell with several machines, each gets the tools of its own device."""
    root = _parsed(text)
    present = dict.fromkeys(tool.get("deviceUuid", "").strip() for tool in root.findall(".//{*}CuttingTool"))
    own = {layout.devices[device]: device for device in present if device in layout.devices}
    if layout.machine:
        if [*present] == [*own.values()] and own and layout.machine not in own and not layout.device:
            raise Refusal(say("reader.other_machine", machines=listed(list(own)), machine=quoted(layout.machine)))
        device = layout.device or own.get(layout.machine, "")
        return for_machine(_read_assets(root, replace(layout, device=device), notes), layout.machine)
    own = {machine: device for machine, device in own.items() if layout.device in ("", device)}
    if not own:
        return _read_assets(root, layout, notes)
    if len(own) > 1 and "" in present:
        raise Refusal(say("reader.tools_without_device"))
    shares = {machine: _read_assets(root, replace(layout, device=device), []) for machine, device in own.items()}
    for machine, share in shares.items():
        kept = (note for note in share.notes if getattr(note, "key", "") != OTHER_DEVICES)
        notes += (say("reader.of_machine", machine=machine, text=note) for note in kept)
    notes += noted(OTHER_DEVICES, [quoted(device) for device in present if device and device not in own.values()])
    return Magazines.of(shares, notes)


def _read_assets(root: Element, layout: StatedLayout, notes: list[str]) -> Assets:
    elements = root.findall(".//{*}CuttingTool")
    if not elements:
        error = root.findtext(".//{*}Error")
        raise Refusal(say("reader.agent_error", error=quoted(error)) if error else say("reader.no_cutting_tool"))
    if len(elements) > MAX_ROWS:
        raise Refusal(TOO_MANY_ROWS)
    cut_short = _is_cut_short(root, notes)
    assets = _assets_of_one_device(elements, layout.device, notes)
    if single := len(assets) == 1:
        notes.append(say("reader.single_asset"))
    headings = HEADINGS
    if not single and _has_no_locations(assets, notes):
        headings = {name: heading for name, heading in HEADINGS.items() if name != "pocket"}
    _settle_places(assets, notes)
    _tell_oddities(assets, notes)
    named = {place: [asset for asset in assets if asset.place is place and asset.tool] for place in Place}
    table = Table(HEADINGS, layout, notes, is_json=True, units={"life_left": "minutes"})
    for row in map(Asset.as_row, named[Place.IN_THE_MACHINE]):
        table.records.append(
            Record(row.row, {name: "" if cell is None else cell for name, cell in row._asdict().items()})
        )
    rows = rows_of(table)
    refuse_if_any(table.faults)
    return Assets(
        rows,
        headings,
        notes,
        partial=cut_short or single,
        # In a document that is cut short, another copy of a removed tool may be among the missing assets.
        gone=frozenset(() if cut_short else (asset.tool for asset in named[Place.GONE])),
        unlocated=[asset.as_row() for asset in named[Place.NOT_STATED]],
        nameless_pockets=frozenset(asset.pocket for asset in assets if asset.pocket and not asset.tool),
    )


def _parsed(text: str) -> Element:
    if "<!DOCTYPE" in text:
        raise Refusal(say("reader.xml_doctype"))
    body = re.sub(r"<\?xml [^<>]*>", "", text)
    try:
        return fromstring(f"<assets>{body}</assets>")
    except (ParseError, DefusedXmlException, ValueError) as error:
        raise Refusal(say("reader.xml_broken", error=error)) from None


def _is_cut_short(root: Element, notes: list[str]) -> bool:
    """The header counts the agent's assets of every kind and device. Up to version 1.6 that includes removed ones."""
    headers = root.findall(".//{*}Header")
    counts_removed = any(re.match(r"\s*1\.[0-6](?![0-9])", header.get("version", "")) for header in headers)
    counts = (header.get("assetCount", "").strip() for header in headers)
    counted = max((int(count) for count in counts if re.fullmatch("[0-9]{1,10}", count)), default=0)
    held = sum(counts_removed or not is_removed(asset) for asset in root.findall(".//{*}Assets/*"))
    if held < counted:
        code = "reader.assets_lacking_removed" if counts_removed else "reader.assets_lacking"
        notes.append(say(code, held=held, counted=counted))
    return held < counted


def _assets_of_one_device(elements: Sequence[Element], device: str, notes: list[str]) -> list[Asset]:
    """In a stream, an asset's last report is the one that counts."""
    by_device: dict[str, dict[object, tuple[int, Element]]] = {}
    for row, element in enumerate(elements, 1):
        own = element.get("deviceUuid", "").strip()
        by_device.setdefault(own, {})[element.get("assetId") or row] = (row, element)
    read = {name: _read_all(list(latest.values())) for name, latest in by_device.items()}
    unmarked = read.pop("", [])
    # A presetter or a tool crib may report through the same agent.
    machines = [name for name, assets in read.items() if any(one.place is Place.IN_THE_MACHINE for one in assets)]
    candidates = [device] if device and read else machines or list(read)
    if len(candidates) > 1:
        raise Refusal(say("reader.several_devices", devices=listed(list(map(quoted, candidates)))))
    if candidates and candidates[0] not in read:
        raise Refusal(say("reader.no_such_device", device=quoted(device), devices=listed(list(map(quoted, read)))))
    notes += noted(OTHER_DEVICES, [quoted(name) for name in read if name not in candidates])
    return sorted([*unmarked, *(read[candidates[0]] if candidates else [])], key=lambda asset: asset.row)


def _read_all(elements: Sequence[tuple[int, Element]]) -> list[Asset]:
    """Some controls give all tools one `toolId`, or one that has nothing to do with the number that programs call."""
    ids = [(element.get("toolId", "").strip(), program_number(element)) for _, element in elements]
    agree = all(number in (None, "", tool_id) for tool_id, number in ids)
    by_tool_id = agree and (len(ids) == 1 or len({tool_id for tool_id, _ in ids}) > 1)
    return [read_asset(row, element, by_tool_id) for row, element in elements]


def _has_no_locations(assets: list[Asset], notes: list[str]) -> bool:
    """Some controls report none. Their list of tools is then the magazine."""
    unlocated = [asset for asset in assets if asset.place is Place.NOT_STATED]
    if not unlocated or any(asset.place is Place.IN_THE_MACHINE for asset in assets):
        return False
    notes.append(say("reader.no_locations"))
    for asset in unlocated:
        asset.place = Place.IN_THE_MACHINE
    return True


def _settle_places(assets: list[Asset], notes: list[str]) -> None:
    notes += noted("reader.unlocated", [one.tool for one in assets if one.place is Place.NOT_STATED and one.tool])
    holders: dict[int, tuple[Asset, datetime]] = {}
    # An agent may still hold the last report of a tool that has since given way to another.
    dated = [(asset, asset.reported_at) for asset in assets if asset.tool and asset.reported_at]
    for asset, when in sorted(dated, key=lambda pair: pair[1], reverse=True):
        holder, latest = holders.setdefault(asset.pocket, (asset, when)) if asset.pocket else (asset, when)
        if when < latest:
            notes.append(say("reader.pocket_reported_later", pocket=asset.pocket, tool=holder.tool, earlier=asset.tool))
            asset.place, asset.pocket = Place.GONE, None
    if gone := sum(asset.place is Place.GONE for asset in assets):
        notes.append(say("reader.assets_gone", gone=gone, assets=len(assets)))


def _tell_oddities(assets: list[Asset], notes: list[str]) -> None:
    present = [asset for asset in assets if asset.place is not Place.GONE]
    if all(asset.faults for asset in present):
        refuse_if_any([fault for asset in present for fault in asset.faults])
    told = [
        say("reader.fault_of_tool" if asset.tool else "reader.fault_of_asset", tool=asset.tool, **fault._asdict())
        for asset in present
        for fault in asset.faults
    ]
    notes += noted("reader.not_read", told)
    for fact in Unused:
        notes += noted(fact.value, [asset.tool for asset in present if fact in asset.unused and asset.tool])
