"""Asks an agent for what is new, and notices when it has restarted or has dropped what we had not read."""

import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import NamedTuple
from urllib.parse import quote, urlencode
from xml.etree.ElementTree import Element

from planning.rulebook.saying import say
from shopfloor.mtconnect import documents
from shopfloor.mtconnect.documents import AgentHeader, AgentRefusal, Device, Observation
from shopfloor.mtconnect.transport import LinkFault, checked, request

PAGE_SIZE = 1000
USUAL_ASSET_ROOM = 1024


class Cursor(NamedTuple):
    instance: str
    sequence: int


@dataclass(frozen=True)
class Page:
    header: AgentHeader
    observations: Sequence[Observation] = ()
    earlier: Sequence[Observation] = ()  # How things stood before them, after a gap.
    after_gap: bool = False

    @property
    def cursor(self) -> Cursor:
        return Cursor(self.header.instance, self.header.next)

    @property
    def is_last(self) -> bool:
        return self.header.next > self.header.last


def base_address(address: str) -> str:
    """People paste what their browser shows, which ends in a request."""
    parts = checked(address.strip())
    path = re.sub(r"/(probe|current|sample|assets?)$", "", parts.path.rstrip("/"))
    return parts._replace(path=path, query="", fragment="").geturl()


class Agent:
    def __init__(self, address: str, device: str = "") -> None:
        self.address, self.asked = base_address(address), device
        self.probe()

    def probe(self) -> None:
        root = self._get("probe", "Devices")
        devices = documents.devices_of(root)
        self.device, self.probed = _chosen(devices, self.asked), documents.header_of(root)
        # Where there are others, their observations are left at the agent.
        self._folder = f"{quote(self.device.name or self.device.uuid, safe='')}/" if len(devices) > 1 else ""

    def present(self) -> Page:
        """How things stand now, without the past."""
        header, observations = self._streams("current")
        return Page(header._replace(last=0), earlier=observations, after_gap=True)

    def from_the_beginning(self) -> Page:
        """Without `from`, since a full buffer moves on between two requests."""
        header, observations = self._streams("sample", count=self._count)
        try:
            _, known = self._streams("current", at=header.first)
        except AgentRefusal:
            _, known = self._streams("current")
        return Page(header, observations, [one for one in known if one.sequence < header.first], after_gap=True)

    def after(self, cursor: Cursor) -> Page:
        try:
            header, observations = self._streams("sample", **{"from": cursor.sequence, "count": self._count})
        except AgentRefusal:
            # One error code serves for an overrun, a restart, and on some agents for having nothing new.
            header, observations = self._streams("current")[0], []
            if header.instance == cursor.instance and header.first <= cursor.sequence < header.next:
                raise
        # After a restart an old cursor is answered too, with observations that have nothing to do with it.
        if header.instance != cursor.instance or not header.first <= cursor.sequence <= header.next:
            return self.from_the_beginning()
        page = Page(header, [one for one in observations if cursor.sequence <= one.sequence < header.next])
        # An agent that gets no further must not be asked without pause.
        return replace(page, header=header._replace(last=0)) if page.cursor == cursor else page

    def assets(self) -> Element:
        """Of all devices, so that the header's count tells whether any is missing."""
        path = f"assets?count={self.probed.asset_room or USUAL_ASSET_ROOM}"
        assets = self._get(path, "Assets")
        if documents.lacks_assets(assets):
            # Agents up to 1.6 count the removed ones too, but send them only on request.
            with suppress(AgentRefusal):
                return self._get(f"{path}&removed=true", "Assets")
        return assets

    def tools_among(self, assets: Element) -> list[Element]:
        tools = assets.findall(".//{*}CuttingTool")
        return [tool for tool in tools if tool.get("deviceUuid", "").strip() in ("", self.device.uuid)]

    @property
    def _count(self) -> int:
        return min(PAGE_SIZE, max(1, (self.probed.buffer_size or PAGE_SIZE) - 1))

    def _streams(self, name: str, **query: int) -> tuple[AgentHeader, list[Observation]]:
        root = self._get(f"{self._folder}{name}?{urlencode(query)}", "Streams")
        header = documents.header_of(root)
        if (header.instance, header.model) != (self.probed.instance, self.probed.model):
            self.probe()
            self.probed = self.probed._replace(instance=header.instance, model=header.model)
        return header, documents.observations_of(root, self.device)

    def _get(self, path: str, kind: str) -> Element:
        answer = request(f"{self.address}/{path}")
        return documents.document(answer.body, answer.status, kind)


def _chosen(devices: Sequence[Device], asked: str) -> Device:
    fitting = [one for one in devices if asked in ("", one.name, one.uuid)]
    if len(fitting) == 1:
        return fitting[0]
    names = [one.name for one in devices[:20]]
    if not devices:
        raise LinkFault(say("agent.no_devices"))
    raise LinkFault(say("agent.name_the_device" if fitting else "agent.no_such_device", device=asked, devices=names))
