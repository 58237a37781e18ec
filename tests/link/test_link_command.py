import json
import subprocess
import sys
from datetime import UTC, datetime, timedelta
from xml.etree.ElementTree import fromstring

import pytest

from fmccell.cli import main
from shopfloor.mtconnect.documents import ItemRole, devices_of
from tests.operations.processes import free_port

pytestmark = pytest.mark.standalone
NOON = datetime(2017, 2, 1, 12, tzinfo=UTC)


def after(minutes):
    return NOON + timedelta(minutes=minutes)


def test_the_whole_buffer_is_read_with_no_database(new_agent):
    agent = new_agent(buffer_size=2500)
    agent.say(NOON, Program="OLD", Execution="READY")
    for line in range(2600):
        agent.say(NOON, LineNumber=str(line))
    agent.say(after(1), Execution="ACTIVE")
    agent.say(after(21), Execution="PROGRAM_COMPLETED")
    agent.say(after(-60), Execution="ACTIVE", Program="NEW")
    agent.say(after(-59), Execution="READY")
    agent.say(after(30), Execution="ACTIVE")
    script = (
        "import sys; from fmccell.cli import main; code = main(); assert 'django' not in sys.modules; sys.exit(code)"
    )
    command = [sys.executable, "-c", script, "link", agent.address, "--device", "M1", "--check", "--json"]
    runs = json.loads(subprocess.run(command, capture_output=True, check=True).stdout)["runs"]
    assert [(run["program"], run["start"], run["end"], run["completed"]) for run in runs] == [
        ("OLD", "2017-02-01T12:01:00Z", "2017-02-01T12:21:00Z", True),
        ("NEW", "2017-02-01T11:00:00Z", "2017-02-01T11:01:00Z", False),
        ("NEW", "2017-02-01T12:30:00Z", None, False),
    ]


def test_the_report_says_what_the_control_lacks(new_agent, capsys):
    agent = new_agent()
    agent.say(Execution="READY", PalletId="0")
    assert main(["link", f"{agent.address}/probe", "--check"]) == 0
    lines = capsys.readouterr().out.splitlines()
    assert "Starts and stops   yes  Now: READY" in lines
    assert [line[:21] for line in lines if "matched by their program" in line] == ["Pallet             no"]


def test_what_is_wrong_is_named(new_agent, capsys):
    address = new_agent().address
    for arguments, cause in (
        ([address, "--check", "--device", "M9"], "no device M9, only M1"),
        ([f"http://127.0.0.1:{free_port()}", "--check"], "Nothing listens"),
        ([address], "URL --check"),
    ):
        assert main(["link", *arguments]) == 1
        assert cause in capsys.readouterr().err


def test_data_items_go_by_type_and_the_first_path():
    def path(name, *kinds):
        items = "".join(f'<DataItem id="{name}{place}" {kind}/>' for place, kind in enumerate(kinds))
        return f"<Path><DataItems>{items}</DataItems></Path>"

    kinds = ('type="PROGRAM" subType="ACTIVE"', 'type="PROGRAM" name="execution"', 'type="EXECUTION"')
    components = path("loader", 'type="PROGRAM"') + path("a", *kinds) + path("b", *kinds)
    [device] = devices_of(fromstring(f"<Root><Devices><Agent/><Device>{components}</Device></Devices></Root>"))
    assert device.roles == {"a0": ItemRole.ACTIVE_PROGRAM, "a1": ItemRole.PROGRAM, "a2": ItemRole.EXECUTION}
