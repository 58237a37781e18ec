"""An administrator's changes to the links, and to where alerts go."""

from django.core.exceptions import ValidationError
from django.utils import timezone

from planning.changes import locked, record
from planning.masterdata.edits import KIND, Values
from planning.models import Cell, Machine
from shopfloor.link.alerts.raising import close_alert
from shopfloor.link.following import store_track
from shopfloor.models import AlertRoute, MachineLink
from shopfloor.mtconnect.addresses import LinkFault, checked
from shopfloor.mtconnect.agent import base_address
from shopfloor.mtconnect.track import Track

LINK_SETTINGS = ["address", "device", "by_pallet", "by_program", "follows_tools", "other_programs"]
ROUTE_SETTINGS = ["emails", "webhook", "after_minutes", "only_unattended"]


def agent_address(typed: str) -> str:
    try:
        return base_address(typed)
    except LinkFault as fault:
        raise ValidationError({"address": str(fault)}) from None


def save_link(cell: Cell, who: str, machine: Machine, values: Values) -> MachineLink:
    """Another agent or device is read from now on, without its past."""
    values = {**values, "address": agent_address(values["address"])}
    with locked(cell):
        number = cell.machines.numbered(machine.number).number
        old = cell.links.filter(machine=number).first()
        place = {"address": values["address"], "device": values.get("device", old.device if old else "")}
        if holder := cell.links.filter(**place).exclude(machine=number).first():
            raise ValidationError({"device": f"That is the device of {cell.machines.label(holder.machine)}."})
        link = old or MachineLink(cell=cell, machine=number)
        if old and place != {"address": old.address, "device": old.device}:
            _stop_reading(old)
            link = MachineLink(cell=cell, machine=number, **{name: getattr(old, name) for name in LINK_SETTINGS})
        vars(link).update(values, revision=0, version=link.version + 1, tools_due=timezone.now())
        link.full_clean()
        link.save()
        record(cell, who, KIND, f"{'Changed' if old else 'Added'} the link of machine {machine}")
    return link


def delete_link(cell: Cell, who: str, machine: Machine) -> None:
    """What it has reported stays in the results."""
    with locked(cell):
        if link := cell.links.filter(machine=machine.number).first():
            record(cell, who, KIND, f"Deleted the link of machine {machine}")
            _stop_reading(link)


def _stop_reading(link: MachineLink) -> None:
    now = timezone.now()
    track = Track.of(link.track, now.timestamp())
    track.control.lose(track.known_until)
    if link.track:
        store_track(link, track)
    link.cell.machine_runs.filter(machine=link.machine, settled=False).update(settled=True, doubt="")
    close_alert(link, now, "Its link has been changed.")
    link.delete()


def save_route(cell: Cell, who: str, values: Values) -> None:
    """The record does not name the webhook, since its address is often its key."""
    try:
        if values.get("webhook"):
            checked(values["webhook"])
    except LinkFault as fault:
        raise ValidationError({"webhook": str(fault)}) from None
    with locked(cell):
        AlertRoute.objects.update_or_create(cell=cell, defaults=dict(values))
        record(cell, who, KIND, "Changed where alerts go")
