"""A site's saved column mappings and file settings."""

from collections.abc import Mapping
from datetime import date
from typing import Any

from planning.changes import locked, record
from planning.masterdata.tool_ids.names import routed_tools
from planning.models import Cell, FileLayout, Operation
from planning.models.cell import DateOrder
from planning.reader.formats.encoding import codec_named
from planning.reader.kinds import KINDS, ORDER_LISTS
from planning.reader.read import check_mapping
from planning.reader.refusal import listed
from planning.reader.tables.header import check_positions
from planning.reader.values.layout import SETTINGS, StatedLayout, status_key
from planning.rulebook.saying import say, term

CELL_DATE_ORDERS: dict[str, str] = {DateOrder.DAY_FIRST: "dmy", DateOrder.MONTH_FIRST: "mdy"}
WITH_OPERATIONS = ("routings", "jobs")
NAMING_TOOLS = ("routings", "jobs", "tool-sets", "programs", "tools", "magazine")


def saved_layout(cell: Cell, kind: str) -> FileLayout:
    return cell.file_layouts.filter(kind=kind).first() or FileLayout(cell=cell, kind=kind)


def layout_for(cell: Cell, kind: str, stated: Mapping[str, Any]) -> StatedLayout:
    """What the sender states for this file, else what is saved for the kind, else the cell's date order."""
    saved = saved_layout(cell, kind)
    values = {name: stated.get(name) or getattr(saved, name) for name in SETTINGS}
    values["date_order"] = values["date_order"] or CELL_DATE_ORDERS.get(cell.date_order, "")
    values["known_tools"] = _known_tools(cell, kind) if kind in NAMING_TOOLS else frozenset()
    values["default_fixture"] = stated.get("default_fixture", "")
    values["due"] = date.fromisoformat(stated["due"]) if stated.get("due") else None
    values["ignore"] = [*saved.ignore, *stated.get("ignore", ())]
    values["statuses"] = (saved_statuses(cell) if kind == "jobs" else saved.statuses) | stated.get("statuses", {})
    values["routings"] = _parts_per_load(cell) if kind in WITH_OPERATIONS else {}
    values |= {name: bool(stated.get(name)) for name in ("skip_bad_rows", "asks_time_per")}
    machine = stated.get("machine", "")
    if kind != "magazine":
        return StatedLayout(**values, time_zone=cell.time_zone, machine=machine)
    machines = cell.machines
    devices = {one.device or one.code: one.code for one in machines if machines.several or one.device}
    if machines.several and not stated.get("device") and any(one.device for one in machines):
        values["device"] = ""  # The one that was saved for the whole cell gives way to the machines' own.
    if machine:
        machines.named(machine)
    return StatedLayout(**values, time_zone=cell.time_zone, machine=machine, devices=devices)


def _known_tools(cell: Cell, kind: str) -> frozenset[str]:
    if kind == "tools":  # It settles the ids that other files have only named.
        return frozenset(cell.tools.filter(listed=True).values_list("code", flat=True))
    return frozenset(cell.tools.values_list("code", flat=True)).union(routed_tools(cell))


def _parts_per_load(cell: Cell) -> dict[str, dict[str, int]]:
    routings: dict[str, dict[str, int]] = {}
    for item, code, parts in Operation.objects.filter(item__cell=cell).values_list(
        "item__code", "code", "parts_per_load"
    ):
        routings.setdefault(item, {})[code] = parts
    return routings


def saved_statuses(cell: Cell) -> dict[str, str]:
    """One ERP writes both the order lists and the job lists."""
    return saved_layout(cell, "orders").statuses


def status_words(cell: Cell, kind: str) -> list[str]:
    """Those that the last file left open, and those that have been explained."""
    if kind not in ORDER_LISTS:
        return []
    said = saved_statuses(cell)
    unknown = cell.imports.filter(kind=kind).values_list("unknown_statuses", flat=True).first() or ()
    known = {status_key(word) for word in said}
    return [*(word for word in unknown if status_key(word) not in known), *sorted(said)]


def keep_statuses(cell: Cell, who: str, answers: Mapping[str, str]) -> None:
    """Under the cell's lock. An empty meaning forgets the word."""
    if not answers:
        return
    old, keys = saved_statuses(cell), {status_key(word) for word in answers}
    new = {word: meaning for word, meaning in old.items() if status_key(word) not in keys}
    new |= {word: meaning for word, meaning in answers.items() if meaning}
    if new != old:
        cell.file_layouts.update_or_create(kind="orders", defaults={"statuses": new})
        told = [
            say("imports.status_means" if meaning else "imports.status_forgotten", status=word, meaning=term(meaning))
            for word, meaning in answers.items()
            if meaning != old.get(word, "")
        ]
        record(cell, who, "import", say("imports.statuses_explained", statuses=listed(told, 5)))


def save_layout(cell: Cell, who: str, kind: str, values: Mapping[str, Any]) -> FileLayout:
    """Replaces the kind's settings, and adds to the statuses. Raises `Refusal` if no file could be read so."""
    layout = StatedLayout(**values)
    check_mapping(kind, layout)
    if layout.encoding:
        codec_named(layout.encoding)
    if counted := layout.positions | layout.spans:
        check_positions(counted, KINDS[kind].columns)
    with locked(cell):
        record(cell, who, "import", say("imports.settings_changed", kind=term(kind)))
        keep_statuses(cell, who, layout.statuses)
        settings = {name: getattr(layout, name) for name in SETTINGS} | {"ignore": list(layout.ignore)}
        return cell.file_layouts.update_or_create(kind=kind, defaults=settings)[0]
