"""The guard on addresses is tried without a connection. All else goes to servers of the test's own, on loopback."""

import socket
import time
from contextlib import contextmanager, suppress
from random import Random
from threading import Thread

import pytest

from shopfloor.mtconnect import transport
from shopfloor.mtconnect.agent import Agent
from shopfloor.mtconnect.survey import survey
from shopfloor.mtconnect.transport import LinkFault, checked, resolved

pytestmark = pytest.mark.standalone


@pytest.fixture
def offline(monkeypatch):
    for name in ("create_connection", "getaddrinfo"):
        monkeypatch.setattr(socket, name, lambda *_, **__: pytest.fail("The network was asked"))


@pytest.mark.parametrize(
    "host", ["169.254.7.7", "[fe80::7]", "[fe80::7%25eth0]", "[::ffff:169.254.7.7]", "2851997447", "0xA9.0376.7.7"]
)
def test_a_link_local_address_is_refused_however_it_is_written(offline, host):
    with pytest.raises(LinkFault, match="link-local"):
        checked(f"http://{host}:5000")


@pytest.mark.parametrize(
    "address",
    [
        "file:///x",
        "ftp://host",
        "host:5000",
        "http://",
        "http://host:port",
        "http://a:b@host",
        "http://h/a b",
        "http://h/\r\nX",
    ],
)
def test_only_a_plain_web_address_is_taken(offline, address):
    with pytest.raises(LinkFault, match="The address must"):
        checked(address)


def test_a_name_that_leads_to_a_link_local_address_is_refused(offline, monkeypatch):
    found = [(0, 0, 0, "", (host, 80)) for host in ("127.0.0.1", "169.254.7.7")]
    monkeypatch.setattr(socket, "getaddrinfo", lambda *_, **__: found)
    with pytest.raises(LinkFault, match="link-local"):
        resolved(checked("http://agent.invalid"))
    with pytest.raises(LinkFault, match="link-local"):
        transport.request("http://agent.invalid")


@contextmanager
def server_that_sends(*pieces, pause=0):
    def serve():
        with suppress(OSError), listener.accept()[0] as line:
            line.recv(4096)
            for piece in pieces:
                line.sendall(piece)
                time.sleep(pause)

    with socket.create_server(("127.0.0.1", 0)) as listener:
        Thread(target=serve, daemon=True).start()
        yield f"http://127.0.0.1:{listener.getsockname()[1]}"


OK = b"HTTP/1.1 200 OK\r\n\r\n"
ENTITY = b'<!DOCTYPE a [<!ENTITY e "secret">]>'
ENTITY += b'<MTConnectDevices><Header/><Devices><Device name="&e;"/></Devices></MTConnectDevices>'


@pytest.mark.parametrize(
    ("pieces", "cause"),
    [
        ([b"HTTP/1.1 302 secret\r\nLocation: /secret\r\n\r\n"], "redirect"),
        ([b"secret banner\r\n"], "not HTTP"),
        ([b"HTTP/1.1 500 secret\r\n\r\nsecret"], r"not MTConnect \(HTTP status 500"),
        ([OK, b"<secret>secret</secret>"], "not MTConnect"),
        ([OK, b'<?xml version="1.0" encoding="secret"?><a/>'], "not MTConnect"),
        ([OK, ENTITY], "not MTConnect"),
        (
            [OK, b'<MTConnectError><Errors><Error errorCode="secret">secret</Error></Errors></MTConnectError>'],
            "refused",
        ),
        ([OK, *[b"secret" * 2**18] * 6], "larger than 8 MB"),
        ([], "broke off"),
    ],
)
def test_a_bad_answer_is_named_and_never_shown(pieces, cause):
    with server_that_sends(*pieces) as address, pytest.raises(LinkFault, match=cause) as raised:
        Agent(address)
    assert "secret" not in str(raised.value)


@pytest.mark.parametrize("pieces", [[b""] * 200, [b"HTTP/1.1 200 OK\r\nX: ", *[b"x"] * 200], [OK, *[b" "] * 200]])
def test_an_agent_that_hangs_or_drips_is_cut_off(monkeypatch, pieces):
    monkeypatch.setattr(transport, "MOST_SECONDS", 0.2)
    with server_that_sends(*pieces, pause=0.02) as address, pytest.raises(LinkFault, match="No whole answer"):
        Agent(address)


def test_plain_http_is_not_taken_for_https():
    with server_that_sends(OK) as address, pytest.raises(LinkFault, match="does not speak HTTPS"):
        Agent(address.replace("http", "https"))


def test_a_damaged_answer_gives_a_fault_or_a_result(new_agent, monkeypatch):
    agent, chance, outcomes = new_agent(), Random(0), set()
    for state in ("READY", "ACTIVE", "PROGRAM_COMPLETED"):
        agent.say(Execution=state, Program="P1", PalletId="3")
    agent.condition("Fault", "401", "Servo")

    def damaged(address):
        path, _, query = address.partition("?")
        status, body = agent.answer(path, dict(pair.split("=") for pair in query.split("&") if pair))
        parts = body.split(b'"')
        parts[chance.randrange(len(parts))] = chance.choice(
            [b"", b"-1", b"9" * 30, b"0001-01-01T00:00:00+14:00", b"\xff"]
        )
        return transport.HttpAnswer(status, b'"'.join(parts))

    monkeypatch.setattr("shopfloor.mtconnect.agent.request", damaged)
    for _ in range(300):
        try:
            outcomes.add(len(survey(Agent(agent.address), 1).runs))
        except LinkFault:
            outcomes.add("fault")
    assert outcomes >= {1, "fault"}
