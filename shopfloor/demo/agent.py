"""A small MTConnect agent on loopback, for the demo's machine and for the tests.

Like the reference agent it drops a repeated value, groups by component, and refuses what is out of range.
"""

import secrets
from collections import deque
from collections.abc import Iterable
from datetime import UTC, datetime
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from threading import RLock, Thread
from typing import NamedTuple
from urllib.parse import parse_qsl, urlsplit
from xml.etree.ElementTree import Element, SubElement, fromstring, tostring

EVENTS = ("PalletId", "Program", "ControllerMode", "Execution", "EmergencyStop", "LineNumber", "AssetChanged")
ACTIVE_PROGRAM = "ActiveProgram"  # A Program of subtype ACTIVE, beside which the other is the main one.
LEVELS = ("Unavailable", "Normal", "Warning", "Fault")


class Buffered(NamedTuple):
    sequence: int
    at: datetime
    tag: str
    value: str
    code: str = ""
    condition_id: str = ""

    @property
    def item(self) -> str:
        return "system" if self.tag in LEVELS else self.tag.lower()


class SmallAgent:
    def __init__(self, name: str = "M1", buffer_size: int = 4096, port: int = 0) -> None:
        self.name, self.buffer_size, self.lock = name, buffer_size, RLock()
        self.server = ThreadingHTTPServer(("127.0.0.1", port), type("Handler", (Handler,), {"agent": self}))
        self.address = f"http://127.0.0.1:{self.server.server_port}"
        self.restart()

    def start(self) -> None:
        Thread(target=self.server.serve_forever, args=[0.02], name="agent", daemon=True).start()

    def stop(self) -> None:
        self.server.shutdown()
        self.server.server_close()

    def restart(self) -> None:
        with self.lock:
            self.instance, self.next = secrets.randbelow(10**9), 1
            self.buffer: deque[Buffered] = deque()
            self.dropped: list[Buffered] = []  # What still held when the buffer's first was said.
            self.values: dict[str, str] = {}
            self.tools: list[str] = []  # CuttingTool elements.
            self.lose_the_control()

    def lose_the_control(self) -> None:
        self.say(None, **dict.fromkeys((*EVENTS, *self.values), "UNAVAILABLE"))
        self.condition("Unavailable")

    def say(self, at: datetime | None = None, **values: str) -> None:
        """Each is named by its tag, as in `Execution="ACTIVE"`. What a scheduler has called is the `ActiveProgram`."""
        with self.lock:
            for tag, value in values.items():
                if self.values.get(tag) != value or tag == "AssetChanged":
                    self.values[tag] = value
                    self._add(at, tag, value)

    def condition(
        self, level: str, code: str = "", text: str = "", at: datetime | None = None, condition_id: str = ""
    ) -> None:
        with self.lock:
            self._add(at, level, text, code, condition_id)

    def answer(self, path: str, query: dict[str, str]) -> tuple[int, bytes]:
        with self.lock:
            match path.rpartition("/")[2]:
                case "probe":
                    return 200, self._devices()
                case "assets":
                    root = self._root("Assets", assetCount=len(self.tools))
                    SubElement(root, "Assets").extend(map(fromstring, self.tools[: int(query.get("count", 100))]))
                    return 200, tostring(root)
                case "current":
                    until = int(query.get("at", self.next))
                    past = [*self.dropped, *(one for one in self.buffer if one.sequence <= until)]
                    return 200, self._streams(_in_force(past), self.next)
            first, count = int(query.get("from", self.buffer[0].sequence)), int(query.get("count", 100))
            if not self.buffer[0].sequence <= first <= self.next or count > self.buffer_size:
                root = self._root("Error")
                SubElement(SubElement(root, "Errors"), "Error", errorCode="OUT_OF_RANGE")
                return 400, tostring(root)
            page = [one for one in self.buffer if first <= one.sequence < first + count]
            return 200, self._streams(page, first + len(page))

    def _add(self, at: datetime | None, tag: str, value: str, code: str = "", condition_id: str = "") -> None:
        self.buffer.append(Buffered(self.next, at or datetime.now(UTC), tag, value, code, condition_id))
        self.next += 1
        if len(self.buffer) > self.buffer_size:
            self.dropped = _in_force([*self.dropped, self.buffer.popleft()])

    def _root(self, kind: str, **more: int) -> Element:
        root = Element(f"MTConnect{kind}", xmlns=f"urn:mtconnect.org:MTConnect{kind}:2.2")
        header = {"instanceId": self.instance, "bufferSize": self.buffer_size, **more}
        SubElement(root, "Header", {name: str(value) for name, value in header.items()}, creationTime=_stamp(None))
        return root

    def _devices(self) -> bytes:
        root = self._root("Devices", assetBufferSize=1024)
        devices = SubElement(root, "Devices")
        SubElement(devices, "Agent", name="Agent", uuid="agent")
        items = SubElement(SubElement(devices, "Device", name=self.name, uuid=self.name.lower()), "DataItems")
        for tag in EVENTS:
            kind = "".join(f"_{letter}" if letter.isupper() else letter for letter in tag).upper()[1:]
            SubElement(items, "DataItem", category="EVENT", id=tag.lower(), type=kind)
        SubElement(items, "DataItem", category="EVENT", id=ACTIVE_PROGRAM.lower(), type="PROGRAM", subType="ACTIVE")
        SubElement(items, "DataItem", category="CONDITION", id="system", type="SYSTEM")
        return tostring(root)

    def _streams(self, page: Iterable[Buffered], following: int) -> bytes:
        first = self.buffer[0].sequence
        root = self._root("Streams", firstSequence=first, nextSequence=following, lastSequence=self.next - 1)
        device = SubElement(SubElement(root, "Streams"), "DeviceStream", name=self.name, uuid=self.name.lower())
        component = SubElement(device, "ComponentStream", component="Controller")
        events, conditions = SubElement(component, "Events"), SubElement(component, "Condition")
        for one in sorted(page, key=lambda one: one.item):
            known = {"dataItemId": one.item, "sequence": str(one.sequence), "timestamp": _stamp(one.at)}
            known |= {"nativeCode": one.code} if one.code else {}
            known |= {"conditionId": one.condition_id} if one.condition_id else {}
            tag = "Program" if one.tag == ACTIVE_PROGRAM else one.tag
            SubElement(conditions if tag in LEVELS else events, tag, known).text = one.value
        return tostring(root)


class Handler(BaseHTTPRequestHandler):
    agent: SmallAgent

    def do_GET(self) -> None:
        parts = urlsplit(self.path)
        status, body = self.agent.answer(parts.path, dict(parse_qsl(parts.query)))
        self.send_response(status)
        self.send_header("Content-Type", "text/xml")
        self.send_header("Content-Length", str(len(body)))
        self.end_headers()
        self.wfile.write(body)

    def log_message(self, *_: object) -> None:
        pass


def _in_force(past: Iterable[Buffered]) -> list[Buffered]:
    latest: dict[tuple[str, str], Buffered] = {}
    for one in past:
        if not (one.condition_id or one.code):
            latest = {key: said for key, said in latest.items() if said.item != one.item}
        latest[one.item, one.condition_id or one.code] = one
    return list(latest.values())


def _stamp(at: datetime | None) -> str:
    return (at or datetime.now(UTC)).astimezone(UTC).isoformat().replace("+00:00", "Z")
