import re

import pytest

from planning.imports.importing import offer
from tests.imports.files import field_sample, imported, lines

TWO_DEVICES = field_sample("assets-two-machines.xml")


def magazines(cell):
    return [sorted(cell.magazine.filter(machine=own).values_list("tool__code", flat=True)) for own in (1, 2)]


def test_each_device_goes_to_its_machine(cell):
    cell.device, cell.magazine_slots = "mill-a", 20
    cell.save()
    cell.further_machines.update(device="mill-b", magazine_slots=20)
    cell.refresh_from_db()
    imported(cell, "magazine", TWO_DEVICES)
    assert magazines(cell) == [["T7", "T8"], ["9", "T7"]]
    assert len({row.life_left for row in cell.magazine.filter(tool__code="T7")}) == 2


def test_devices_that_no_machine_has_are_named(cell):
    run = offer(cell, "mapics", "magazine", TWO_DEVICES)
    assert all(name in f"{run.summary} {run.faults}" for name in ("mill-a", "mill-b"))
    assert magazines(cell) == [["T1", "T2"], ["T3", "T4"]]


def test_a_list_for_one_machine_leaves_the_other_alone(cell):
    content = lines("tool,pocket", "T1,1", "T5,2")
    assert "Choose the machine" in offer(cell, "mapics", "magazine", content).summary
    imported(cell, "magazine", content, stated={"machine": "M2"})
    assert magazines(cell) == [["T1", "T2"], ["T1", "T5"]]


@pytest.mark.parametrize(
    ("kind", "content"),
    [
        ("magazine", ("machine,tool,pocket", "M1,T5,1", "M2,T5,1", "M2,W,4")),
        ("routings", ("item,operation,minutes,fixture,tool,machines", "I,10,30,A,T1,M2", 'I,20,30,A,T1,"M1, M2"')),
        ("tools", ("tool,permanent_on", "T1,M1", "T3,M2")),
    ],
)
def test_an_export_carries_the_machines_and_imports_unchanged(cell, signed_in, kind, content):
    imported(cell, kind, lines(*content))
    exported = signed_in("planner").get(f"/cells/C1/exports/{kind}.csv").getvalue()
    assert b"M2" in exported
    cell.refresh_from_db()
    assert re.fullmatch(r"\d+ unchanged.", imported(cell, kind, exported).summary)


def test_the_export_of_empty_magazines_imports_and_empties_full_ones_only_when_confirmed(cell, signed_in):
    empty = lines("tool,pocket,life_left,usable")
    assert "would empty the magazine" in offer(cell, "mapics", "magazine", empty).question
    imported(cell, "magazine", empty)
    assert magazines(cell) == [[], []]
    exported = signed_in("planner").get("/cells/C1/exports/magazine.csv").getvalue()
    assert offer(cell, "mapics", "magazine", exported).outcome == "imported"


def test_a_routing_that_names_an_unknown_machine_says_so(cell):
    run = imported(cell, "routings", lines("item,operation,minutes,fixture,tool,machines", "I,10,30,A,T1,M9"))
    assert cell.items.get().operations.get().machines == ["M9"]
    assert "M9" in str(run.notes)
