import pytest
from django.core.exceptions import ValidationError

from shopfloor.link.following import Follower
from shopfloor.link.linking import save_link
from tests.link.machine import Machine
from tests.shop import add_machine, make_cell

AWAY = (503, b"")


def by_name(agent):
    return agent.address.replace("127.0.0.1", "localhost")


def link_second(cell, address, device=""):
    return save_link(cell, "admin", cell.machines.numbered(2), {"address": address, "device": device})


@pytest.fixture(autouse=True)
def second(cell):
    return add_machine(cell)


@pytest.mark.parametrize("device", ["", "M1", "m1"])
@pytest.mark.parametrize("spelt", [by_name, lambda agent: agent.address, lambda agent: f"{agent.address}/M1/current"])
def test_a_device_is_known_however_it_is_named(cell, machine, spelt, device):
    with pytest.raises(ValidationError, match="the device of M1"):
        link_second(cell, spelt(machine.agent), device)
    assert cell.links.count() == 1


def test_a_device_is_known_in_another_cell_which_is_not_named(machine):
    other = make_cell(code="C2")
    with pytest.raises(ValidationError, match="the device of a machine in another cell"):
        save_link(other, "admin", other.machines[0], {"address": by_name(machine.agent)})


def test_with_the_agent_away_the_address_decides(cell, machine):
    machine.agent.instead = AWAY
    save_link(cell, "admin", cell.machines[0], {"address": by_name(machine.agent), "device": "M1"})
    with pytest.raises(ValidationError, match="the device of M1"):
        link_second(cell, by_name(machine.agent).upper())
    assert link_second(cell, by_name(machine.agent), "M2").pk


def test_a_twin_that_was_saved_unseen_waits_until_the_device_is_free(cell, machine, signed_in):
    machine.agent.instead = AWAY
    twin = Follower(link_second(cell, by_name(machine.agent)).pk)
    machine.agent.restart()
    machine.agent.instead = None
    twin.poll()
    assert "the device of M1" in signed_in("admin").get("/cells/C1/setup/link/2/").text
    machine.cut(10, "X")
    twin.poll()
    assert [link.answers for link in cell.links.all()] == [True, False]
    signed_in("admin").post("/cells/C1/setup/link/1/delete/")
    twin.poll()
    assert (cell.links.get().answers, cell.links.get().trouble) == (True, "")


def test_controls_that_share_a_uuid_and_started_together_are_two(cell, clock, machine, new_agent):
    alike = new_agent()
    alike.instance = machine.agent.instance
    machine.start("X")
    assert Machine(cell, clock, alike, number=2).link.answers


def test_a_link_may_be_spelt_anew(cell, machine):
    Follower(save_link(cell, "admin", cell.machines[0], {"address": by_name(machine.agent)}).pk).poll()
    assert cell.links.get().answers


def test_twins_of_an_earlier_release_are_read_and_can_be_changed_but_say_so(cell, machine, signed_in):
    cell.links.update(uuid="")
    twin = machine.link
    twin.pk, twin.machine, twin.address = None, 2, by_name(machine.agent)
    twin.save()
    save_link(cell, "admin", cell.machines.numbered(2), {"address": twin.address, "by_pallet": False})
    machine.wait(1)
    Follower(twin.pk).poll()
    assert [link.answers for link in cell.links.all()] == [True, True]
    assert "the device of M2" in signed_in("admin").get("/cells/C1/setup/link/1/").text


def test_the_test_button_says_that_the_device_is_taken(machine, signed_in):
    page = signed_in("admin").post("/cells/C1/setup/link/2/", {"address": by_name(machine.agent), "try": ""}).text
    assert "the device of M1" in page
