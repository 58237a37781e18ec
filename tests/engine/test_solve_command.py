import io
import json

import pytest

from fmccell.cli import main
from shopfloor.engine import plan_from_json, problem_to_json, validate
from tests.engine.builders import CASES, WORKED_EXAMPLE, operation, order, problem, worked_example


@pytest.fixture
def given_input(monkeypatch):
    def give(cell):
        monkeypatch.setattr("sys.stdin", io.TextIOWrapper(io.BytesIO(json.dumps(problem_to_json(cell)).encode())))

    return give


def test_json_is_a_valid_plan_file_by_the_best_method(capsys):
    assert main(["solve", str(WORKED_EXAMPLE), "--iterations", "500", "--threads", "1", "--json"]) == 0
    plan = plan_from_json(json.loads(capsys.readouterr().out))
    assert plan.method == "best"
    assert validate(worked_example(), plan) == []


def test_the_printout_has_a_matrix_and_a_timeline_for_each_shift(capsys):
    assert main(["solve", str(WORKED_EXAMPLE), "--method", "stepwise"]) == 0
    lines = [" ".join(line.split()) for line in capsys.readouterr().out.splitlines()]
    assert "Mon 11 Jan 22:00-06:00 night, unattended | cutting 6 h | tools inserted: 0" in lines
    assert "4 5 6 7 8 9 12 13" in lines
    assert "<1,1,1> 15:00 60 A 11 Jan 22:00 +1 . . . 3 . 1 1 ." in lines
    assert "14:30-15:00 Cut <8,1,1>" in lines
    assert any(line.endswith("insert tool 12 for <8,1,1>") for line in lines)


def test_a_plant_size_matrix_is_folded_to_the_terminal(capsys, monkeypatch):
    monkeypatch.setenv("COLUMNS", "100")
    main(["solve", str(CASES / "standard-1.json"), "--method", "due-date"])
    rows = [line for line in capsys.readouterr().out.splitlines() if line.startswith("<")]
    assert len(rows) > 35
    assert max(map(len, rows)) <= 100


def test_a_problem_that_cannot_be_planned_gets_one_message(given_input, capsys):
    given_input(problem(order("A", operation(tools="z"))))
    assert main(["solve", "-"]) == 1
    assert capsys.readouterr() == ("", "fmccell solve: Order A, operation 1: Tool z is unknown.\n")


def test_partial_plans_the_rest_and_prints_no_control_characters(given_input, capsys):
    given_input(problem(order("A\x1b[2J", operation(tools="z")), order("B")))
    assert main(["solve", "-", "--partial", "--method", "due-date"]) == 0
    printed = capsys.readouterr().out
    assert "Cut <B,1,1>" in printed
    assert "Not planned: Order A?[2J, operation 1: Tool z is unknown." in printed


@pytest.mark.parametrize("option", ["--seconds=-1", "--seconds=nan", "--threads=0", "--iterations=many"])
def test_an_absurd_option_is_refused(option, capsys):
    with pytest.raises(SystemExit):
        main(["solve", str(WORKED_EXAMPLE), option])
    assert f"argument {option.split('=')[0]}" in capsys.readouterr().err
