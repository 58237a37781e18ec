"""One shop's files give one cell, in whatever order they come and however each of them spells its tools."""

from itertools import permutations

import pytest
from django.db import transaction
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from planning.masterdata.equipment import Lacking
from planning.masterdata.tool_ids.twins import twins_in
from planning.models import Cell, Operation
from tests.imports.files import imported, lines, zipped

JOBS = lines(
    "job,item,due,minutes,program,tools",
    "J1,Lid,2027-02-01,30,O1001,",
    "J2,Cap,2027-02-01,30,cap.mpf,",
    "J3,Pin,2027-02-01,30,,t2 T007:4",
)
PROGRAMS = zipped(
    {
        "lid.nc": lines("O1001", "T1 M6", "T107 M6", "M30"),
        "CAP.MPF": lines('N10 T="1.1"', "N20 M6", 'N30 T="DRILL_8"', "N40 M6", "N50 M30"),
    }
)
TOOLS = lines(
    "tool,description,life_minutes,sister_numbers", "T1,Face mill,,", "T1.1,Tap,,", "T2,Drill_8,,", "T7,Reamer,60,T107"
)
MAGAZINE = lines("tool,pocket,life_left", "01,1,", "7,2,20", "107,5,45", "2.0,3,")
CHECKLIST = {"jobs": JOBS, "programs": PROGRAMS, "tools": TOOLS, "magazine": MAGAZINE}


def cell_from(files):
    """Every default taken, as far as it matters to a plan."""
    with transaction.atomic():
        cell = Cell.objects.create(code="NEW", name="New", magazine_slots=30)
        for kind, content in files:
            imported(cell, kind, content, stated={"create_missing": True})
        assert not Lacking.of(cell)
        assert not twins_in(cell)
        steps = Operation.objects.filter(item__cell=cell)
        found = {
            "tools": list(cell.tools.values_list("code", "description", "copies", "sister_numbers", "out_of_service")),
            "routings": {
                (one.item.code, one.code): (sorted(one.tools), one.tool_minutes, one.awaits_tools) for one in steps
            },
            "magazine": {one.tool.code: sorted(one.held) for one in cell.magazine.all()},
        }
        transaction.set_rollback(True)
    return found


@pytest.mark.parametrize("order", list(permutations(CHECKLIST)), ids=" ".join)
def test_the_checklists_files(db, order):
    found = cell_from((kind, CHECKLIST[kind]) for kind in order)
    assert sorted(tool[0] for tool in found["tools"]) == ["T1", "T1.1", "T2", "T7"]
    assert found["routings"] == {
        ("Lid", "10"): (["T1", "T7"], {}, False),
        ("Cap", "10"): (["T1.1", "T2"], {}, False),
        ("Pin", "10"): (["T2", "T7"], {"T7": 4}, False),
    }
    assert found["magazine"] == {
        "T1": [("T1", 1, None)],
        "T2": [("T2", 3, None)],
        "T7": [("T107", 5, 45), ("T7", 2, 20)],
    }


SPELLINGS = st.sampled_from(["{}", "T{}", "t{}", "T{:03}", "{:02}"])
SOURCES = ("row", "set", "program", "row and program", "row and program in doubt", "set and program in doubt")


@st.composite
def shops(draw):
    """Its files, and the numbers of the tools that each operation really needs."""
    numbers = draw(st.lists(st.integers(1, 12), min_size=2, max_size=6, unique=True))
    sisters = {number: number + 100 for number in draw(st.sets(st.sampled_from(numbers)))}
    some = st.lists(st.sampled_from([*numbers, *sisters.values()]), min_size=1, max_size=4, unique=True)
    listed, routed, in_sets, seated = (draw(SPELLINGS).format for _ in range(4))
    routings, sets, programs, needs = [], ["Spare,T" + str(numbers[0])], {"spare.nc": lines("O9", "M30")}, {}
    for at, source in enumerate(draw(st.lists(st.sampled_from(SOURCES), min_size=1, max_size=4))):
        named, called = draw(some), draw(some)
        tools = " ".join(map(routed, named)) if "row" in source else ""
        routings.append(f"I{at},10,30,A,{tools},{f'S{at}' * ('set' in source)},{f'{at + 1}' * ('program' in source)}")
        sets.append(",".join([f"S{at}", *map(in_sets, named)]))
        blocks = [*(f"T{number} M6" for number in called), *["M98 P777"] * ("doubt" in source), "M30"]
        programs[f"part{at}.nc"] = lines(f"O{at + 1:04}", *blocks)
        used = named + called if "doubt" in source else called if "program" in source else named
        needs[f"I{at}", "10"] = sorted({listed(number % 100) for number in used})
    tool_list = (f"{listed(one)},Mill {one},90,{listed(sisters[one]) if one in sisters else ''}" for one in numbers)
    pockets = (
        f"{seated(one)},{at},{draw(st.integers(1, 90))}" for at, one in enumerate([*numbers, *sisters.values()], 1)
    )
    files = {
        "routings": lines("item,operation,minutes,fixture,tools,tool set,program", *routings),
        "tool-sets": lines(*sets),
        "programs": zipped(programs),
        "tools": lines("tool,description,life_minutes,sister_numbers", *tool_list),
        "magazine": lines("tool,pocket,life_left", *pockets),
    }
    return list(files.items()), needs


@pytest.mark.long
@settings(max_examples=25, deadline=None, suppress_health_check=list(HealthCheck))
@given(st.data())
def test_any_shops_files(db, data):
    files, needs = data.draw(shops())
    found = cell_from(data.draw(st.permutations(files)))
    assert {name: tools for name, (tools, _, _) in found["routings"].items()} == needs
    assert found == cell_from(files)
