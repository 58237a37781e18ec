"""Finds the link that reads a device already. Read twice, a device would book each of its runs for two machines."""

from collections.abc import Iterable
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from functools import partial

from django.db.models import QuerySet

from planning.models import Cell
from planning.rulebook.saying import say
from shopfloor.models import MachineLink
from shopfloor.mtconnect.agent import Agent
from shopfloor.mtconnect.transport import PORTS, LinkFault, checked


def other_links(cell: Cell, machine: int) -> QuerySet[MachineLink]:
    """Of the whole site."""
    return MachineLink.objects.exclude(cell=cell, machine=machine).select_related("cell")


def twin_by_address(links: Iterable[MachineLink], address: str, device: str) -> MachineLink | None:
    """As far as that can be told without the agent. One that is asked for no device has only one."""
    there = (link for link in links if _place(link.address) == _place(address))
    return next((link for link in there if not (device and link.device) or device in (link.device, link.uuid)), None)


def twin_by_agent(links: QuerySet[MachineLink], agent: Agent) -> MachineLink | None:
    """It asks the others' agents, so call it outside the cell's lock."""
    alike = list(links.filter(uuid__in=["", agent.device.uuid]))
    with ThreadPoolExecutor(len(alike) or 1) as pool:
        verdicts = pool.map(partial(_reads_the_same, agent), alike)
        return next((link for link, is_same in zip(alike, verdicts, strict=True) if is_same), None)


def likely_twin(link: MachineLink) -> MachineLink | None:
    """By what was last read. Earlier releases let such links be made, and they go on being read."""
    others = other_links(link.cell, link.machine).exclude(uuid="")
    return others.filter(uuid=link.uuid, instance=link.instance).first()


def name_of(twin: MachineLink, seen_from: Cell) -> str:
    """A cell's administrator need not have a right to see the others."""
    is_own = twin.cell_id == seen_from.pk
    return twin.cell.machines.numbered(twin.machine).code if is_own else say("link.machine_elsewhere")


def taken_by(twin: MachineLink, seen_from: Cell) -> str:
    return say("link.device_taken", machine=name_of(twin, seen_from))


def _reads_the_same(agent: Agent, link: MachineLink) -> bool:
    """Many controls come with the same uuid, and an agent's instance is often just the second in which it started.

    So the two must also stand at the same place in their buffers.
    """
    with suppress(LinkFault):
        other = Agent(link.address, link.device)
        if (other.device.uuid, other.device.name) != (agent.device.uuid, agent.device.name):
            return False
        before, between, after = (one.present().cursor for one in (agent, other, agent))
        return between.instance == before.instance and before.sequence <= between.sequence <= after.sequence
    return bool(link.instance) and (link.uuid, link.instance) == (agent.device.uuid, agent.probed.instance)


def _place(address: str) -> tuple[str, int, str]:
    parts = checked(address)
    return (parts.hostname or "").rstrip("."), parts.port or PORTS[parts.scheme], parts.path
