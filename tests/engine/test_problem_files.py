import json

import pytest
from hypothesis import given, settings

from planning.rulebook.model.problem import ProblemError
from shopfloor.engine.files import parse_problem, problem_from_json, problem_to_json, read_problem
from tests.engine.builders import CASES, WORKED_EXAMPLE, worked_example
from tests.engine.real_shops import real_shops
from tests.engine.strategies import problems


def example_with(path, value):
    data = target = json.loads(WORKED_EXAMPLE.read_text())
    *parents, last = [int(step) if step.isdigit() else step for step in path.split(".")]
    for step in parents:
        target = target[step]
    if value is ...:
        del target[last]
    else:
        target[last] = value
    return data


@settings(max_examples=40, deadline=None)
@given(problems(live=True) | real_shops())
def test_a_problem_survives_its_file(problem):
    assert parse_problem(json.dumps(problem_to_json(problem)).encode()) == problem


@pytest.mark.parametrize("path", [WORKED_EXAMPLE, CASES / "standard-1.json"], ids=lambda path: path.stem)
def test_a_plain_problem_is_written_as_a_plain_core_file(path):
    assert problem_to_json(read_problem(path)) == json.loads(path.read_text())


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be"])
def test_files_saved_by_windows_editors_are_read(encoding):
    assert parse_problem(WORKED_EXAMPLE.read_text().encode(encoding)) == worked_example()


def test_the_machine_is_free_at_the_start_unless_the_file_says_otherwise():
    problem = problem_from_json(example_with("machine_free_at", ...))
    assert problem.machine_free_at == problem.start


def test_further_keys_are_ignored():
    assert problem_from_json(example_with("orders.0.customer", "internal")) == worked_example()


@pytest.mark.parametrize(
    ("path", "value", "message"),
    [
        ("start", ..., "start is missing"),
        ("start", "2027-01-11T14:00", "start must be a time with its offset"),
        ("orders.1.due", "tomorrow", r"orders\[1\].due must be a time such as"),
        ("orders", {}, "orders must be a list"),
        ("orders.0", None, r"orders\[0\] must be an object in braces, not null"),
        ("orders.0.id", 1, r"orders\[0\].id must be text"),
        ("orders.0.id", "\ud800", "valid Unicode"),
        ("orders.0.id", "2", "orders lists 2 more than once"),
        ("orders.0.id", "", "orders has an empty id"),
        ("orders.0.quantity", True, "quantity must be a whole number"),
        ("orders.0.quantity", 1.5, "quantity must be a whole number"),
        ("orders.0.quantity", 0, "Order 1: quantity must be between 1 and"),
        ("orders.0.quantity", 10**400, "quantity must be a finite number"),
        ("orders.0.quantity", 50_000, "100,032 loads; one plan holds at most"),
        ("orders.0.operations", [], "Order 1 has no operations"),
        ("orders.0.operations.0.minutes", float("nan"), "minutes must be a finite number"),
        ("orders.0.operations.0.minutes", -5, "Order 1, operation 1: minutes must be between"),
        ("orders.0.operations.0.unatended", False, "unatended is not a field; is unattended meant"),
        ("orders.0.operations.0.tool_minutes", {"1": 5}, "tool_minutes names tool 1"),
        ("orders.0.loads", [{"operation": "9", "parts": [1]}], "names operation 9"),
        ("orders.0.loads", [{"operation": "1", "parts": []}], "must list part numbers"),
        ("orders.0.loads", [{"operation": "1", "parts": [1], "state": "done"}], "must be one of waiting, clamped"),
        ("orders.0.loads", [{"operation": "1", "parts": [1]}] * 2, "part 1 of operation 1 more than once"),
        ("orders.0.loads", [{"operation": "1", "parts": [n], "state": "running"} for n in (1, 2)], "both running"),
        ("orders.0.loads", [{"operation": n, "parts": [1], "state": "clamped"} for n in "12"], "is not finished"),
        ("task_minutes.clamp", -1, "task_minutes.clamp must be between 0"),
        ("shifts.0.end", "2027-01-11T23:00:00+01:00", "second and night overlap"),
        ("shifts.0.end", "2027-01-11T13:00:00+01:00", r"shifts\[0\] must end after it starts"),
        ("shifts.13.end", "9999-01-01T00:00:00+01:00", "more than ten years"),
        ("tools.0.slots", 0, "Tool 1: slots must be between 1"),
        ("magazine", ["7", "14", "1"], "take 7 slots, but it has only 6"),
        ("magazine", ["99"], "magazine holds tool 99"),
        ("fixtures_out", {"Z": 1}, "fixtures_out names fixture Z"),
    ],
    ids=lambda value: str(value)[:30].encode("ascii", "replace").decode(),
)
def test_a_faulty_field_is_named_with_the_cause(path, value, message):
    with pytest.raises(ProblemError, match=message):
        problem_from_json(example_with(path, value))


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b" \n", "empty"),
        (b'{"start": ', "not valid JSON.*line 1"),
        (b"[]", "The file must be an object"),
        (b'{"a": "\xe9"}', "not text in UTF-8"),
        (b'{"a": 1, "a": 2}', "'a' stands twice"),
        (b"[" * 100_000, "nested too deeply"),
    ],
    ids=lambda value: str(value)[:20],
)
def test_a_file_that_is_no_problem_file_is_refused(content, message):
    with pytest.raises(ProblemError, match=message):
        parse_problem(content)


def test_a_missing_file_is_named(tmp_path):
    with pytest.raises(ProblemError, match=r"Cannot read .*absent\.json"):
        read_problem(tmp_path / "absent.json")
