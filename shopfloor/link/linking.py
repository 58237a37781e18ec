"""An administrator's changes to the links, and to where alerts go."""

from contextlib import suppress

from django.core.exceptions import ValidationError
from django.utils import timezone

from planning.changes import locked, record
from planning.masterdata.edits import KIND, Values
from planning.models import Cell, Machine
from planning.rulebook.saying import say
from shopfloor.link.alerts.raising import close_alert
from shopfloor.link.alerts.webhooks import check_webhook
from shopfloor.link.following import store_track
from shopfloor.link.twins import other_links, taken_by, twin_by_address, twin_by_agent
from shopfloor.models import AlertRoute, MachineLink
from shopfloor.mtconnect.agent import Agent, base_address
from shopfloor.mtconnect.track import Track
from shopfloor.mtconnect.transport import LinkFault

LINK_SETTINGS = ["address", "device", "by_pallet", "by_program", "follows_tools", "other_programs"]
ROUTE_SETTINGS = ["emails", "webhook", "service", "after_minutes", "only_unattended"]


def agent_address(typed: str) -> str:
    try:
        return base_address(typed)
    except LinkFault as fault:
        raise ValidationError({"address": str(fault)}) from None


def save_link(cell: Cell, who: str, machine: Machine, values: Values) -> MachineLink:
    """Another agent or device is read from now on, without its past."""
    values = {**values, "address": agent_address(values["address"])}
    _refuse_a_twin(cell, machine, values)
    with locked(cell):
        number = cell.machines.numbered(machine.number).number
        old = cell.links.filter(machine=number).first()
        link = old or MachineLink(cell=cell, machine=number)
        if old and _new_place(old, values):
            _stop_reading(old, say("link.its_link_changed"))
            link = MachineLink(cell=cell, machine=number, **{name: getattr(old, name) for name in LINK_SETTINGS})
        vars(link).update(values, revision=0, version=link.version + 1, tools_due=timezone.now())
        link.full_clean()
        link.save()
        record(cell, who, KIND, say("link.changed", machine=machine) if old else say("link.added", machine=machine))
    return link


def delete_link(cell: Cell, who: str, machine: Machine) -> None:
    """What it has reported stays in the results."""
    with locked(cell):
        if link := cell.links.filter(machine=machine.number).first():
            record(cell, who, KIND, say("link.deleted", machine=machine))
            _stop_reading(link, say("link.its_link_deleted"))


def _new_place(old: MachineLink | None, values: Values) -> tuple[str, str] | None:
    """The address and device, unless the link has them already."""
    place = values["address"], values.get("device", old.device if old else "")
    return None if old and place == (old.address, old.device) else place


def _refuse_a_twin(cell: Cell, machine: Machine, values: Values) -> None:
    """A twin that gets past this, as when its agent is away, is found by its reader."""
    place = _new_place(cell.links.filter(machine=machine.number).first(), values)
    if place is None or not (others := other_links(cell, machine.number)):
        return
    if twin := twin_by_address(others, *place):
        advice = "" if twin.device and place[1] else " Where an agent has several, each link must name its own."
        raise ValidationError({"device": taken_by(twin, cell) + advice})
    with suppress(LinkFault):
        if twin := twin_by_agent(others, Agent(*place)):
            raise ValidationError({"device": taken_by(twin, cell)})


def _stop_reading(link: MachineLink, why: str) -> None:
    now = timezone.now()
    track = Track.of(link.track, now.timestamp())
    track.control.lose(track.known_until)
    if link.track:
        store_track(link, track)
    link.cell.machine_runs.filter(machine=link.machine, settled=False).update(settled=True, doubt="")
    close_alert(link, now, why, is_watched=False)
    link.delete()


def save_route(cell: Cell, who: str, values: Values) -> None:
    """The record does not name the webhook, since its address is often its key."""
    with locked(cell):
        route, _ = AlertRoute.objects.update_or_create(cell=cell, defaults=dict(values))
        try:
            if route.webhook:
                check_webhook(route.webhook, route.service)
        except LinkFault as fault:
            raise ValidationError({"webhook": str(fault)}) from None
        record(cell, who, KIND, say("link.route_changed"))
