"""Creating a cell, and changing its settings."""

from django.contrib.auth.models import User
from django.db import IntegrityError, transaction

from planning.access.members import withdraw_secrets
from planning.access.people import accounts_locked
from planning.changes import locked, locked_against_imports
from planning.masterdata.edits import Values, check_cell, plans_affected, store
from planning.masterdata.shifts import FIRST_CHOICE, add_usual_week
from planning.models import Cell, Role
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
NOT_IN_PLANS = {"name", "date_order", "search_seconds", *SETTING_GROUPS["Release"]}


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
