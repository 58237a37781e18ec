"""A site's saved column mappings and file settings."""

from collections.abc import Mapping
from datetime import date
from typing import Any

from planning.changes import locked, record
from planning.imports.reader.encoding.names import codec_named
from planning.imports.reader.header import missing_from
from planning.imports.reader.kinds import KINDS
from planning.imports.reader.layout import SETTINGS, Layout
from planning.imports.reader.read import check_mapping
from planning.imports.reader.refusal import Refusal
from planning.masterdata.tool_ids.names import routed_tools
from planning.models import Cell, FileLayout
from planning.models.cell import DateOrder

CELL_DATE_ORDERS: dict[str, str] = {DateOrder.DAY_FIRST: "dmy", DateOrder.MONTH_FIRST: "mdy"}
NAMING_TOOLS = ("routings", "jobs", "tool-sets", "programs", "tools", "magazine")


def saved_layout(cell: Cell, kind: str) -> FileLayout:
    return cell.file_layouts.filter(kind=kind).first() or FileLayout(cell=cell, kind=kind)


def layout_for(cell: Cell, kind: str, stated: Mapping[str, Any]) -> Layout:
    """What the sender states for this file, else what is saved for the kind, else the cell's date order."""
    saved = saved_layout(cell, kind)
    values = {name: stated.get(name) or getattr(saved, name) for name in SETTINGS}
    values["date_order"] = values["date_order"] or CELL_DATE_ORDERS.get(cell.date_order, "")
    values["known_tools"] = _known_tools(cell, kind) if kind in NAMING_TOOLS else frozenset()
    values["default_fixture"] = stated.get("default_fixture", "")
    values["due"] = date.fromisoformat(stated["due"]) if stated.get("due") else None
    machine = stated.get("machine", "")
    if kind != "magazine":
        return Layout(**values, time_zone=cell.time_zone, machine=machine)
    machines = cell.machines
    devices = {one.device or one.code: one.code for one in machines if machines.several or one.device}
    if machines.several and not stated.get("device") and any(one.device for one in machines):
        values["device"] = ""  # The one that was saved for the whole cell gives way to the machines' own.
    if machine:
        machines.named(machine)
    return Layout(**values, time_zone=cell.time_zone, machine=machine, devices=devices)


def _known_tools(cell: Cell, kind: str) -> frozenset[str]:
    if kind == "tools":  # It settles the ids that other files have only named.
        return frozenset(cell.tools.filter(listed=True).values_list("code", flat=True))
    return frozenset(cell.tools.values_list("code", flat=True)).union(routed_tools(cell))


def save_layout(cell: Cell, who: str, kind: str, values: Mapping[str, Any]) -> FileLayout:
    """Replaces the kind's settings. Raises `Refusal` for those with which no file could be read."""
    layout = Layout(**values)
    check_mapping(kind, layout)
    if layout.encoding:
        codec_named(layout.encoding)
    counted = layout.positions | layout.spans
    if counted and (missing := missing_from(counted, KINDS[kind].columns)):
        raise Refusal(f"The column mapping does not say where to find: {', '.join(missing)}.")
    with locked(cell):
        record(cell, who, "import", f"Changed the file settings for {kind}.")
        return cell.file_layouts.update_or_create(kind=kind, defaults={n: getattr(layout, n) for n in SETTINGS})[0]
