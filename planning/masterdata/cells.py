"""Creating a cell, and changing its settings and the machining centres around its pallet pool."""

from django.contrib.auth.models import User
from django.core.exceptions import ValidationError
from django.db import IntegrityError, transaction
from django.db.models import Max

from planning.access.members import withdraw_secrets
from planning.access.people import accounts_locked
from planning.changes import locked, locked_against_imports
from planning.masterdata.edits import Values, check_cell, discard, plans_affected, store
from planning.masterdata.shifts import FIRST_CHOICE, add_usual_week
from planning.masterdata.tool_ids.names import ToolNames
from planning.masterdata.usage import machine_usage
from planning.models import Cell, Load, Machine, Role
from planning.models.cell import FIRST_MACHINE, MACHINE_FIELDS
from planning.rulebook.saying import Refused, say

SETTING_GROUPS = {
    "Cell": ["name", "time_zone", "date_order"],
    "Machine": ["magazine_slots", "pallet_places"],
    "Pockets": ["blocked_pockets", "ring", "change_stops_machine", "control_chooses_pockets"],
    "Release": ["workload_limit_hours", "floor_places", "lead_days", "release_method"],
    "Operator's tasks": [
        "clamp_minutes",
        "unclamp_minutes",
        "prepare_tool_minutes",
        "change_tool_minutes",
        "refurbish_tool_minutes",
    ],
    "Planning": ["method", "search_seconds", "reserve_minutes", "idle_weight", "insertion_weight", "late_weight"],
}
SETTINGS = [name for group in SETTING_GROUPS.values() for name in group]
NOT_IN_PLANS = {"name", "date_order", "search_seconds", "device", *SETTING_GROUPS["Release"]}
MOST_MACHINES = 16
MACHINE_SETTINGS = ["code", *(name for name in MACHINE_FIELDS if name != "tools_out")]


def create_cell(creator: User, values: Values) -> Cell:
    """`values` holds the code, any settings, and `week` for one of the usual weeks. The creator administers it."""
    cell, settings = Cell(), dict(values)
    three_shifts = settings.pop("three_shifts", False)
    week = settings.pop("week", "") or (three_shifts and FIRST_CHOICE)
    try:
        with transaction.atomic():
            store(cell, creator.get_username(), cell, settings, "cell")
            cell.memberships.create(user=creator, role=Role.ADMINISTRATOR)
            if week:
                add_usual_week(cell, creator.get_username(), week)
    except IntegrityError:
        raise Refused(say("setup.cell_exists", cell=cell), "cell_exists") from None
    return cell


def change_settings(cell: Cell, who: str, values: Values) -> None:
    with locked(cell):
        differing = store(cell, who, cell, values, "cell")
        if differing & {*SETTING_GROUPS["Machine"], *SETTING_GROUPS["Pockets"]}:
            check_cell(cell)
        if differing - NOT_IN_PLANS:
            plans_affected(cell, say("setup.settings_changed"))


def delete_cell(cell: Cell) -> None:
    """For a cell created by mistake. One that has had orders keeps its history."""
    with accounts_locked(), locked_against_imports(cell):
        if cell.orders.exists():
            raise Refused(say("setup.cell_has_orders", cell=cell), "cell_in_use")
        members = list(User.objects.filter(memberships__cell=cell))
        cell.delete()
        withdraw_secrets(members)


def save_machine(cell: Cell, who: str, machine: Machine, values: Values) -> None:
    """One without a number is added."""
    with locked_against_imports(cell):
        stored = cell.machines.numbered(machine.number) if machine.number else _new_machine(cell)
        if "permanent_tools" in values:
            values = {**values, "permanent_tools": ToolNames(cell).tools(values["permanent_tools"])}
        _check(cell, stored, values)
        if stored.number == FIRST_MACHINE:
            renamed = {"machine_code" if name == "code" else name: value for name, value in values.items()}
            differing = store(cell, who, cell, renamed, say("setup.first_machine", machine=stored))
        else:
            differing = store(cell, who, stored, values, "machine")
        cell.refresh_from_db()
        check_cell(cell)
        if differing - NOT_IN_PLANS:
            reason = "setup.machine_changed" if machine.number else "setup.machine_added"
            plans_affected(cell, say(reason, machine=values.get("code", stored.code)))
        vars(machine).update(vars(cell.machines.numbered(stored.number)))


def delete_machine(cell: Cell, who: str, machine: Machine) -> None:
    """What it has cut stays in the books. Its tools count as taken out."""
    with locked_against_imports(cell):
        stored = cell.machines.numbered(machine.number)
        if stored.number == FIRST_MACHINE:
            raise Refused(say("setup.first_machine_stays", machine=stored), "in_use")
        machine_usage(stored, only=True).refuse("Machine", stored)
        loads = cell.loads.filter(machine=stored.number)
        if running := loads.filter(state=Load.State.RUNNING).first():
            raise Refused(say("setup.machine_is_cutting", machine=stored, load=running), "in_use")
        loads.filter(state__in=Load.TO_START).update(pin=None, machine=FIRST_MACHINE)
        for rows in (cell.magazine, cell.prepared_tools, cell.downtimes, cell.links, cell.alerts):
            rows.filter(machine=stored.number).delete()
        cell.machine_runs.filter(machine=stored.number, settled=False).delete()
        discard(cell, who, stored, "machine")
        cell.refresh_from_db()
        plans_affected(cell, say("setup.machine_deleted", machine=stored))


def _new_machine(cell: Cell) -> Machine:
    """It gets no number that the books know from one that was deleted."""
    if len(cell.machines) >= MOST_MACHINES:
        raise Refused(say("setup.too_many_machines", most=MOST_MACHINES), "too_many")
    histories = (cell.loads, cell.bookings, cell.machine_spells)
    booked = (rows.aggregate(last=Max("machine"))["last"] or 0 for rows in histories)
    return Machine(cell=cell, number=max(cell.machines[-1].number, *booked) + 1)


def _check(cell: Cell, machine: Machine, values: Values) -> None:
    others = [other for other in cell.machines if other != machine]
    code = values.get("code", machine.code)
    if any(other.code.casefold() == code.casefold() for other in others):
        raise ValidationError({"code": "This machine exists already."})
    if holder := next((other for other in others if other.device and other.device == values.get("device")), None):
        raise ValidationError({"device": f"That is the device of {holder}."})
    if unknown := set(values.get("permanent_tools", ())) - set(cell.tools.values_list("code", flat=True)):
        raise ValidationError({"permanent_tools": f"There is no tool {min(unknown)}."})
    if machine.code and code != machine.code and others:
        machine_usage(machine).refuse("Machine", machine, renaming=True)
