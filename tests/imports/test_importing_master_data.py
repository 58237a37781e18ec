from datetime import date

from planning.imports.importing import offer
from tests.imports.files import imported, lines
from tests.shop import make_released, operation

ROUTING = "item,operation,minutes,fixture,tools"


def test_tools_are_added_and_changed_and_keep_what_the_file_lacks(cell):
    cell.tools.filter(code="T3").update(description="Reamer", out_of_service=True)
    assert imported(cell, "tools", lines("tool,slots", "T3,3", "009,")).summary == "1 added, 1 changed."
    assert cell.tools.values_list("slots", "description", "out_of_service").get(code="T3") == (3, "Reamer", True)
    assert cell.tools.get(code="009").slots == 1
    assert cell.tools.count() == 10


def test_a_fixture_in_another_letter_case_is_pointed_out(cell):
    assert imported(cell, "fixtures", lines("fixture,count", "a,1")).notes[0].endswith("a for A.")


def test_more_permanent_tools_than_slots_are_refused_whole(cell):
    run = offer(cell, "planner", "tools", lines("tool,slots,permanent", "P1,5,yes", "P2,5,yes"))
    assert (run.outcome, "10 slots" in run.summary) == ("refused", True)
    assert not cell.tools.filter(permanent=True).exists()


def test_a_tool_is_only_widened_where_the_pockets_beside_it_are_free(cell):
    imported(cell, "magazine", lines("tool,pocket", "T1,2", "T2,4"))
    run = offer(cell, "planner", "tools", lines("tool,slots", "T1,3", "T2,3"))
    assert (run.outcome, run.summary) == ("refused", "Tool T1 would hit T2 in pocket 4. Move one of them first.")
    assert cell.tools.get(code="T1").slots == 1
    imported(cell, "tools", lines("tool,slots", "T1,3"))


def test_fixtures_are_added_and_counted_anew(cell):
    imported(cell, "fixtures", lines("fixture,count", "A,5", "Vice,1"))
    assert dict(cell.fixtures.values_list("code", "count")) == {"A": 5, "B": 2, "Vice": 1}


def test_fewer_fixtures_than_are_out_of_service_are_refused(cell):
    cell.fixtures.update(out_of_service=2)
    assert offer(cell, "planner", "fixtures", lines("fixture,count", "A,1")).faults[0]["row"] == 2


def test_a_routing_is_replaced_and_released_work_keeps_its_own(cell):
    order = make_released(cell, "A", operations=[operation("10"), operation("20")])
    run = imported(cell, "routings", lines(ROUTING, "I-A,20,45,A,T1", "I-A,05,10,B,T2 T3"))
    assert run.changes[0]["detail"] == "operations 10, 20 → 05, 20; operation 20: minutes 60 → 45"
    assert list(order.item.operations.values_list("code", "minutes", "tools")) == [
        ("05", 10, ["T2", "T3"]),
        ("20", 45, ["T1"]),
    ]
    assert list(order.operations.values_list("code", "minutes")) == [("10", 60), ("20", 60)]


def test_a_routing_may_arrive_before_its_tools_and_says_so(cell):
    notes = imported(cell, "routings", lines(ROUTING, "X,10,5,Vice,T1 T99")).notes
    assert [note.rpartition(": ")[2] for note in notes] == ["T99.", "Vice."]


def test_an_outlook_replaces_the_one_before(cell):
    imported(cell, "capacity", lines("week,hours", "2027-W02,80", "2027-W03,90"))
    imported(cell, "capacity", lines("week,hours", "2027-W03,95", "2027-W04,70"))
    assert dict(cell.outlook_weeks.values_list("monday", "hours")) == {date(2027, 1, 18): 95, date(2027, 1, 25): 70}
