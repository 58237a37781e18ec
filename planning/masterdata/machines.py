"""Changes to the machining centres around the pallet pool."""

from django.core.exceptions import ValidationError
from django.db.models import Max

from planning.changes import locked_against_imports
from planning.masterdata.edits import Values, check_cell, discard, plans_affected, store
from planning.masterdata.tool_ids.names import ToolNames
from planning.masterdata.usage import machine_usage
from planning.models import Cell, Load, Machine
from planning.models.cell import FIRST_MACHINE, MACHINE_FIELDS
from planning.rulebook.saying import Refused, say

MOST_MACHINES = 16
MACHINE_SETTINGS = ["code", *(name for name in MACHINE_FIELDS if name != "tools_out")]
NOT_IN_PLANS = {"workload_limit_hours", "device"}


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
