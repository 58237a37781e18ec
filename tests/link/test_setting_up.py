import pytest

from planning.masterdata.cells import delete_machine
from shopfloor.demo.linked_cell import SimulatedMachine, create_linked_cell
from shopfloor.models import MachineLink, Pulse
from shopfloor.runs.pulses import note_pulse
from tests.bookings.floor import API
from tests.link.machine import Machine, booked
from tests.shop import ZONE, add_machine, at, plan_now

LINK = "/cells/C1/setup/link/"
USUAL = {"by_pallet": "on", "by_program": "on", "follows_tools": "on"}


def test_a_test_shows_what_the_control_reports_and_saves_nothing(cell, signed_in, new_agent):
    agent, admin = new_agent(), signed_in("admin")
    agent.say(Execution="READY", Program="<i>P1</i>")
    page = admin.post(LINK, {"address": agent.address, "try": "", **USUAL}).text
    assert ("Now: &lt;i&gt;P1" in page, "Runs are matched by their program" in page) == (True, True)
    assert not cell.links.exists()
    assert "no device M7" in admin.post(LINK, {"address": agent.address, "device": "M7", "try": ""}).text
    assert "Not read yet" in admin.post(LINK, {"address": f"{agent.address}/current", **USUAL}, follow=True).text
    assert cell.links.get().address == agent.address
    admin.post(f"{LINK}1/delete/")
    assert not cell.links.exists()


@pytest.mark.parametrize(("page", "field"), [(LINK, "address"), (f"{LINK}alerts/", "webhook")])
def test_a_forbidden_address_is_not_saved(cell, signed_in, monkeypatch, page, field):
    monkeypatch.setattr("shopfloor.mtconnect.transport._connect", lambda _: pytest.fail("It tried to connect"))
    answer = signed_in("admin").post(page, {field: "http://169.254.7.7/", "after_minutes": 5})
    assert (answer.status_code, "link-local" in answer.text) == (422, True)
    assert not cell.links.exists()
    assert not hasattr(cell, "alert_route")


def test_the_api_links_a_machine_and_keeps_its_cursor_through_a_change(cell, machine, users, api):
    api.force_authenticate(users["admin"])
    cursor = machine.link.sequence
    changed = api.put(f"{API}/links/M1/", {"address": machine.agent.address, "by_pallet": False}).json()
    assert (changed["by_pallet"], changed["live"], machine.link.sequence) == (False, True, cursor)
    add_machine(cell)
    refused = api.put(f"{API}/links/M2/", {"address": machine.agent.address})
    assert (refused.status_code, "device of M1" in refused.text) == (400, True)
    machine.cut(10, "X")
    assert [run["machine"] for run in api.get(f"{API}/machine-runs/?settled=false").json()["results"]] == ["M1"]


def test_a_machine_that_is_deleted_takes_its_link_along(cell, clock, new_agent, signed_in):
    second = add_machine(cell)
    machine = Machine(cell, clock, new_agent(), number=2)
    machine.cut(10, "X")
    machine.alarm()
    delete_machine(cell, "planner", second)
    machine.wait(1)
    assert not MachineLink.objects.exists()
    assert {signed_in("viewer").get(f"/cells/C1/{page}/").status_code for page in ("terminal", "results")} == {200}


def test_health_names_the_reader_and_counts_silent_machines(machine, client, clock):
    assert client.get("/healthz").json().items() >= {"link": "not running", "machines": "ok"}.items()
    clock.shift(60)
    note_pulse(Pulse.Job.LINK)
    assert client.get("/healthz").json().items() >= {"link": "ok", "machines": "1 of 1 silent"}.items()


def test_a_cell_without_a_link_shows_nothing_of_it(cell, signed_in):
    planner = signed_in("planner")
    assert not [
        page
        for page in ("plan", "results", "setup")
        if "link" in planner.get(f"/cells/C1/{page}/").text.split("<body")[1].lower()
    ]
    assert "No link" not in planner.get("/cells/C1/terminal/").text


def test_the_demos_machine_books_its_loads_through_its_agent(db, clock, new_agent):
    cell = create_linked_cell(ZONE, at("2027-01-11 08:00"))
    plan_now(cell, "due-date")
    reader = Machine(cell, clock, new_agent())
    simulated = SimulatedMachine(cell, reader.agent)
    for _ in range(60):
        reader.wait(seconds=20)
        simulated.work()
    assert (len(booked(cell)), cell.loads.filter(state="machined").count()) == (12, 6)
