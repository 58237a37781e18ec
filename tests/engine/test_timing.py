from datetime import datetime, timedelta

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from planning.rulebook.model.figures import measure
from planning.rulebook.model.problem import ProblemError, Shift, Span, TaskMinutes, Tool
from shopfloor.engine.checks.validation import validate
from shopfloor.engine.decoding.timing import CalendarTooShort, time_sequence
from tests.engine.builders import DAY, at, keys, operation, order, problem, shifts, tools
from tests.engine.reading import as_listed, changes, minute, starts, tasks, timed
from tests.engine.strategies import problems


def one_load_each(*tool_sets, minutes=60):
    return [
        order(name, operation(minutes=minutes, tools=needed, fixture="FG"[index % 2]))
        for index, (name, needed) in enumerate(zip("ABCDEFGH", tool_sets, strict=False))
    ]


def test_the_next_pallet_is_clamped_while_the_machine_cuts():
    assert starts(timed(problem(*one_load_each("a", "a")))) == [10, 70]


def test_the_machine_waits_while_a_part_is_reclamped():
    assert starts(timed(problem(order("A", operation("1"), operation("2"))))) == [10, 85]


def test_the_night_runs_only_what_was_clamped_before_it():
    plan = timed(problem(*one_load_each(*"aaaa"), pallet_places=2, machine_free_at=at(480)))
    assert starts(plan) == [480, 540, 975, 1035]


def test_a_load_that_needs_an_operator_waits_for_the_morning():
    cell = problem(order("A", operation(unattended=False)), machine_free_at=at(450))
    assert starts(timed(cell)) == [960]


def test_a_load_never_runs_into_downtime():
    assert starts(timed(problem(order("A"), downtime=(Span(at(60), at(100)),)))) == [100]


def test_a_load_keeps_its_true_length_when_the_clocks_change():
    evening, night, morning = map(
        datetime.fromisoformat, ("2027-03-27T14:00+01:00", "2027-03-27T22:00+01:00", "2027-03-28T06:00+02:00")
    )
    calendar = (
        Shift("second", evening, night, 1),
        Shift("night", night, morning, 0),
        Shift("first", morning, morning + timedelta(hours=8), 1),
    )
    plan = timed(problem(order("A", operation(minutes=420)), start=evening, machine_free_at=night, shifts=calendar))
    assert plan.loads[0].end.isoformat() == "2027-03-28T06:00:00+02:00"


def test_fractions_of_a_minute_are_timed_to_the_second():
    plan = timed(problem(order("A", operation(minutes=10.26)), task_minutes=TaskMinutes(clamp=0.5)))
    assert (plan.loads[0].start, plan.loads[0].end) == (at(0.5), at(0.5) + timedelta(seconds=616))


def test_a_second_operator_prepares_the_tool_while_the_first_clamps():
    plan = timed(problem(*one_load_each("c"), shifts=shifts(pattern=(("day", 0, 480, 2),))))
    assert starts(plan) == [10]
    assert {task.operator for task in plan.tasks} == {1, 2}


def test_the_tool_needed_latest_is_removed():
    plan = timed(problem(*one_load_each("c", "b", "a"), magazine_slots=2))
    assert changes(plan) == [("c", ("a",)), ("a", ("c",))]


def test_a_wide_tool_makes_room_for_one_insertion_where_narrow_ones_would_take_three():
    cell = problem(
        *one_load_each("def", "g", "abc"), tools=tools(Tool("g", slots=3)), magazine=tuple("abcg"), magazine_slots=6
    )
    assert [tool for tool, _ in changes(timed(cell))] == ["d", "e", "f", "g"]


def test_a_change_removes_no_more_than_it_must_and_a_broken_tool_first():
    cell = problem(
        *one_load_each("e"), tools=tools(Tool("c", out_of_service=True)), magazine=tuple("abcd"), magazine_slots=4
    )
    assert changes(timed(cell)) == [("e", ("c",))]


def test_a_permanent_tool_is_inserted_once_and_stays():
    cell = problem(*one_load_each("c", "d", "e"), tools=tools(Tool("c", permanent=True)), magazine=(), magazine_slots=2)
    assert changes(timed(cell)) == [("c", ()), ("d", ()), ("e", ("d",))]


def test_an_extra_insertion_is_spent_to_fill_the_night():
    # Tool a does its last cut after the operator has left, so tool b gives way although it is needed again.
    cell = problem(*one_load_each("a", "c", "b"), magazine_slots=2, machine_free_at=at(450))
    plan = timed(cell)
    assert starts(plan)[:2] == [450, 510]
    assert changes(plan)[0] == ("c", ("b",))


def test_by_day_the_machine_waits_two_minutes_rather_than_spend_an_insertion():
    plan = timed(problem(*one_load_each("a", "c", "b"), magazine_slots=2))
    assert starts(plan)[:2] == [10, 72]
    assert changes(plan) == [("c", ("a",))]


def test_a_tool_is_prepared_just_before_its_change():
    plan = timed(problem(*one_load_each("ab", "c", minutes=300), magazine_slots=2))
    assert minute(tasks(plan, "prepare_tool")[0].end) == minute(tasks(plan, "change_tool")[0].start) == 310


def test_a_finished_pallet_is_unclamped_at_once_when_the_operator_is_free():
    assert [minute(task.start) for task in tasks(timed(problem(*one_load_each("a", "a"))), "unclamp")] == [70, 130]


def test_the_load_for_which_the_calendar_runs_out_is_named():
    cell = problem(*one_load_each("a", "a"), shifts=shifts(1, (("day", 0, 100, 1),)))
    with pytest.raises(CalendarTooShort, match="<B,1,1>") as caught:
        timed(cell)
    assert [caught.value.load] == keys("B,1,1")


@pytest.mark.parametrize(
    ("faulty", "cause"),
    [
        (operation(tools="z"), "tool z"),
        (operation(tools="abcde"), "do not fit"),
        (operation(fixture="H"), "fixture H"),
    ],
)
def test_a_load_that_can_never_run_is_refused_with_the_cause(faulty, cause):
    with pytest.raises(ProblemError, match=cause):
        timed(problem(order("A", faulty)))


def test_a_sequence_must_list_every_load():
    with pytest.raises(ProblemError, match="every waiting and clamped load"):
        time_sequence(problem(order("A"), order("B")), keys("A,1,1"))


def test_a_long_list_on_a_long_calendar_is_valid():
    orders = [order(str(n), operation(tools="abcdefgh"[n % 7 :][:2]), quantity=3) for n in range(100)]
    cell = problem(*orders, shifts=shifts(40))
    assert measure(cell, timed(cell)).finish_minutes > 12 * DAY


@settings(max_examples=80, deadline=None, suppress_health_check=list(HealthCheck))
@given(problems(live=True), st.randoms(use_true_random=False))
def test_any_sequence_of_any_problem_gives_a_valid_plan(cell, random):
    sequence = as_listed(cell)
    random.shuffle(sequence)
    assert validate(cell, time_sequence(cell, sequence)) == []


def test_the_slots_that_come_free_in_a_long_night_do_not_hide_those_that_were_free_by_day():
    own = tuple(Tool(f"T{number}") for number in range(40))
    orders = (order(tool.id, operation(minutes=20, tools=[tool.id])) for tool in own)
    cell = problem(
        *orders,
        tools=own,
        magazine=(),
        magazine_slots=40,
        fixtures={"F": 40},
        pallet_places=40,
        task_minutes=TaskMinutes(1, 1, 1, 1),
        start=at(300),
        shifts=shifts(pattern=(("day", 0, 480, 1), ("night", 480, DAY, 0))),
    )
    assert starts(timed(cell))[-1] < DAY
