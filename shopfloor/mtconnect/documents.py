"""An agent's XML answers. Agents pass on whatever a control sends, so no value is taken to be well formed."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from enum import StrEnum
from typing import NamedTuple
from xml.etree.ElementTree import Element, ParseError

from defusedxml import DefusedXmlException
from defusedxml.ElementTree import fromstring

from planning.reader.limits import MAX_TEXT_LENGTH
from planning.reader.mtconnect.cutting_tool import moment_in
from planning.rulebook.saying import say
from shopfloor.mtconnect.transport import LinkFault

NOT_XML = re.compile("[^\t\n\r\x20-\ud7ff\ue000-\ufffd\U00010000-\U0010ffff]")
NOT_UTF_8 = re.compile("[\udc80-\udcff]")
REFERENCE = re.compile("&#(?:x([0-9a-fA-F]{1,20})|([0-9]{1,20}));")
LAST_CHARACTER = 0x10FFFF
UNAVAILABLE = "UNAVAILABLE"


def mended(body: bytes) -> str:
    """Agents copy a control's bytes unchecked. What is not UTF-8 is read as Western text; what XML forbids goes."""
    text = NOT_UTF_8.sub(_as_western, body.decode("utf-8-sig", "surrogateescape"))
    return REFERENCE.sub(_if_allowed, NOT_XML.sub("", text))


def _as_western(stray: re.Match[str]) -> str:
    return stray[0].encode("utf-8", "surrogateescape").decode("cp1252", "ignore")


def _if_allowed(reference: re.Match[str]) -> str:
    code = int(reference[1], 16) if reference[1] else int(reference[2])
    return "" if code > LAST_CHARACTER or NOT_XML.match(chr(code)) else reference[0]


class ItemRole(StrEnum):
    """What a data item is to us, by its `type`. Names differ from control to control."""

    EXECUTION = "EXECUTION"
    MODE = "CONTROLLER_MODE"
    PROGRAM = "PROGRAM"
    ACTIVE_PROGRAM = "ACTIVE_PROGRAM"  # Where it is named beside the main one.
    PALLET = "PALLET_ID"
    EMERGENCY_STOP = "EMERGENCY_STOP"
    CONDITION = "CONDITION"
    ASSET = "ASSET"


SINGLE_VALUES = (ItemRole.EXECUTION, ItemRole.MODE, ItemRole.PROGRAM, ItemRole.PALLET, ItemRole.EMERGENCY_STOP)
ACTIVE_SUBTYPES = ("ACTIVE", "x:SUB")  # The second is from before the standard had the first.


class AgentHeader(NamedTuple):
    instance: str
    model: str  # Changes with the list of data items.
    buffer_size: int
    asset_room: int
    first: int
    next: int
    last: int
    created: float | None


@dataclass(frozen=True)
class Device:
    name: str
    uuid: str
    roles: Mapping[str, ItemRole]  # By data item.


class Observation(NamedTuple):
    sequence: int
    stamp: float | None  # In seconds since 1970, by the clock of whoever stamped it.
    role: ItemRole | None
    value: str  # Of a condition, its level.
    item: str = ""
    code: str = ""
    text: str = ""
    key: str = ""  # Tells a condition from the others of its data item.

    @property
    def is_stamped_by_the_agent(self) -> bool:
        return self.role == ItemRole.ASSET or self.value == UNAVAILABLE


class AgentRefusal(LinkFault):
    def __init__(self, code: str) -> None:
        super().__init__(say("agent.refused_with", code=code) if code else say("agent.refused"))


def document(body: bytes, status: int, kind: str) -> Element:
    """The root of an `MTConnect<kind>` document."""
    root = _parsed(body)
    if not root.tag:
        root = _parsed(mended(body))
    if _name(root) == "MTConnectError":
        error = root.find(".//{*}Error")
        code = "" if error is None else error.get("errorCode", "")
        raise AgentRefusal(code if re.fullmatch("[A-Z_]{1,40}", code) else "")
    if _name(root) != f"MTConnect{kind}" or root.find("{*}Header") is None:
        raise LinkFault(say("agent.not_mtconnect", status=status))
    return root


def header_of(root: Element) -> AgentHeader:
    header = root.find("{*}Header")
    assert header is not None
    names = ("bufferSize", "assetBufferSize", "firstSequence", "nextSequence", "lastSequence")
    size, room, first, following, last = (_whole(header.get(name, "")) for name in names)
    instance, model = (_tidy(header.get(name)) for name in ("instanceId", "deviceModelChangeTime"))
    if _name(root) == "MTConnectStreams" and not (instance and following):
        raise LinkFault(say("agent.no_sequence"))
    return AgentHeader(instance, model, size, room, first, following, last, _stamp(header.get("creationTime", "")))


def lacks_assets(root: Element) -> bool:
    """Whether its header counts more than it holds."""
    return any(
        len(root.findall("{*}Assets/*")) < _whole(one.get("assetCount", "")) for one in root.findall("{*}Header")
    )


def devices_of(root: Element) -> list[Device]:
    """The agent lists itself too, but under another tag."""
    devices = root.findall("{*}Devices/{*}Device")
    return [Device(_tidy(one.get("name")), _tidy(one.get("uuid")), _roles(one)) for one in devices]


def observations_of(root: Element, device: Device) -> list[Observation]:
    """In the order in which they happened. The answer groups them by component."""
    streams = root.findall("{*}Streams/{*}DeviceStream")
    own = (one for one in streams if device.uuid == _tidy(one.get("uuid")) or device.name == _tidy(one.get("name")))
    found = (_observation(element, device) for stream in own for element in stream.findall("*/*/*"))
    return sorted((one for one in found if one.sequence), key=lambda one: one.sequence)


def _parsed(xml: bytes | str) -> Element:
    try:
        return fromstring(xml, forbid_dtd=True)
    except (ParseError, DefusedXmlException, ValueError, LookupError):
        return Element("")


def _observation(element: Element, device: Device) -> Observation:
    item = element.get("dataItemId", "")
    role = device.roles.get(item)
    known = _whole(element.get("sequence", "")), _stamp(element.get("timestamp", "")), role
    if role != ItemRole.CONDITION:
        return Observation(*known, _tidy(element.text))
    code = _tidy(element.get("nativeCode"))
    key = _tidy(element.get("conditionId")) or code
    return Observation(*known, _name(element).upper(), _tidy(item), code, _tidy(element.text), key)


def _roles(device: Element) -> dict[str, ItemRole]:
    """Of a control with several paths, the first counts."""
    items = device.findall(".//{*}DataItem")
    lists = device.findall(".//{*}DataItems")
    path = next((list(one) for one in lists if any(item.get("type") == ItemRole.EXECUTION for item in one)), [])
    roles = {item.get("id", ""): ItemRole.CONDITION for item in items if item.get("category") == "CONDITION"}
    roles |= {item.get("id", ""): ItemRole.ASSET for item in items if item.get("type", "").startswith("ASSET_")}
    for role in SINGLE_VALUES:
        fitting = [item for item in (*path, *items) if item.get("type") == role and item.get("id") not in roles]
        # Beside the main program there may be one for the subprogram, or for the one that is being edited.
        if fitting:
            roles[min(fitting, key=_rank).get("id", "")] = role
    beside = (
        item for one in lists if ItemRole.PROGRAM in (roles.get(item.get("id", "")) for item in one) for item in one
    )
    for item in beside:
        if item.get("type") == ItemRole.PROGRAM and item.get("subType") in ACTIVE_SUBTYPES:
            return {item.get("id", ""): ItemRole.ACTIVE_PROGRAM} | roles
    return roles


def _rank(item: Element) -> tuple[bool, bool]:
    return item.get("subType", "MAIN") != "MAIN", item.get("subType") not in ACTIVE_SUBTYPES


def _name(element: Element) -> str:
    return element.tag.rpartition("}")[2]


def _tidy(text: str | None) -> str:
    words = " ".join((text or "").split())[:MAX_TEXT_LENGTH]
    return words if words.isprintable() else "".join(filter(str.isprintable, words))


def _whole(text: str) -> int:
    return int(text) if re.fullmatch("[0-9]{1,18}", text.strip()) else 0


def _stamp(text: str) -> float | None:
    moment = moment_in(text)
    return moment.timestamp() if moment and 1970 <= moment.year < 3000 else None
