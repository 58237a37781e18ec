"""What real agents and adapters send beside the usual."""

from xml.etree.ElementTree import fromstring, tostring

import pytest

from planning.reader.mtconnect import read_devices
from planning.reader.values.layout import StatedLayout
from shopfloor.mtconnect.documents import document
from shopfloor.mtconnect.transport import LinkFault
from tests.bookings.floor import magazine
from tests.link.machine import booked, clamped, cutting_tool, questions


@pytest.mark.parametrize(
    ("sent", "shown"),
    [
        (b"\xd6ldruck zu gering", "Öldruck zu gering"),
        (b"\xc3\x96l 90\xb0 \x81\x96 warm", "Öl 90° \N{EN DASH} warm"),
        (b"Ser\x1bvo\x00", "Servo"),
        (b"Ser&#x1B;vo&#0; &#214;\xef\xbf\xbf&#xD800;&#99999999999;", "Servo Ö"),
    ],
)
def test_a_stray_byte_in_any_value_does_not_stop_the_link(cell, machine, monkeypatch, sent, shown):
    def with_the_bytes(path, query, answer=machine.agent.answer):
        status, body = answer(path, query)
        return status, body.replace(b"STRAY", sent)

    monkeypatch.setattr(machine.agent, "answer", with_the_bytes)
    clamped(cell, "A", "P1")
    machine.start("P1")
    machine.say(LineNumber="STRAY")
    machine.wait(20)
    machine.alarm("401", "STRAY")
    assert (machine.link.trouble, machine.link.track["control"]["alarm"]) == ("", f"401 {shown}")
    machine.agent.condition("Normal")
    machine.cut(40, "P1")
    assert booked(cell) == ["start A 08:00", "end A 09:00"]


def test_a_stray_byte_lets_no_doctype_in():
    with pytest.raises(LinkFault, match="not MTConnect"):
        document(b'<!DOC\x00TYPE a [<!ENTITY b "c">]><MTConnectStreams><Header/></MTConnectStreams>', 200, "Streams")


def test_conditions_go_by_their_id_and_show_their_code(machine):
    def alarm_after(*said, **more):
        machine.agent.condition(*said, **more)
        machine.poll()
        return machine.link.track["control"]["alarm"]

    alarm_after("Fault", "401", "Servo X", condition_id="x")
    assert alarm_after("Fault", "401", "Servo Y", condition_id="y") == "401 Servo X"
    assert alarm_after("Normal", "401", condition_id="x") == "401 Servo Y"
    assert alarm_after("Normal", condition_id="y") == ""


def test_a_track_of_the_earlier_form_goes_on(cell, machine):
    first, second = clamped(cell, "A"), clamped(cell, "B")
    machine.start(pallet=first.pallet)
    machine.wait(60)
    track = machine.link.track
    start, now = track["control"]["run"]["start"], track["clock"]["heard"]
    run = {"start": start, "start_seen": True, "program": "", "pallet": str(first.pallet), "since": start}
    run |= {"cutting": True, "stamp": start, "seconds": 0, "next_pallet": [now, 3600], "end": None, "ending": ""}
    track["control"] = {
        "values": {"EXECUTION": "ACTIVE", "PALLET_ID": str(second.pallet), "PROGRAM": ""},
        "faults": [["system", "7", "Coolant"]],
        "run": run,
        "cause": "cutting",
        "alarm": "",
        "says_completed": False,
        "was_between_programs": True,
    }
    cell.links.update(track=track)
    machine.wait(2)
    assert (booked(cell), questions(cell)) == (["start A 08:00", "end A 09:00", "start B 09:00"], [])
    machine.say(Execution="INTERRUPTED")
    assert machine.link.track["control"]["alarm"] == "7 Coolant"


def assets(version, count, *tools):
    header = f'<Header version="{version}" assetCount="{count}"/>'
    return f"<MTConnectAssets>{header}<Assets>{''.join(tools)}</Assets></MTConnectAssets>"


def removed(tool):
    element = fromstring(tool)
    element.set("removed", "true")
    return tostring(element, encoding="unicode")


TOOLS = [cutting_tool(number, "m1", f"T{number}", number) for number in (1, 2, 3)]


def test_only_a_device_that_is_no_machine_of_the_cell_is_said_to_be_passed_over():
    tools = (cutting_tool(place, device, f"T{place}", place) for place, device in enumerate(("m1", "m2", "crib"), 1))
    reading = read_devices(assets("1.4.0.12", 3, *tools), StatedLayout(devices={"m1": "M1", "m2": "M2"}), [])
    assert [note for note in reading.notes if "passed over" in note] == ['Tools of other devices, passed over: "crib".']


def test_a_tool_is_taken_out_though_an_old_agent_still_counts_it(cell, machine, monkeypatch):
    def as_of_old(path, query, answer=machine.agent.answer):
        more = [removed(TOOLS[2])] if query.get("removed") == "true" else []
        return (200, assets("1.4.0.12", 3, *TOOLS[:2], *more).encode()) if "assets" in path else answer(path, query)

    machine.lists(("T1", 1), ("T2", 2), ("T3", 3))
    assert "T3" in magazine(cell)
    monkeypatch.setattr(machine.agent, "answer", as_of_old)
    machine.lists()
    assert magazine(cell) == {"T1": 1, "T2": 2}


@pytest.mark.parametrize(
    ("version", "more", "advice"),
    [("1.6.0.7", 1, ""), ("1.6.0.7", 0, "count=3&removed=true"), ("1.7.0.3", 1, "count=3 "), ("1.10", 1, "count=3 ")],
)
def test_a_file_is_whole_by_the_count_of_its_agents_version(version, more, advice):
    reading = read_devices(assets(version, 3, *TOOLS[:2], *[removed(TOOLS[2])] * more), StatedLayout(), [])
    assert reading.partial == bool(advice)
    assert advice in " ".join(reading.notes)
