import json
import subprocess
import sys

import pytest

from fmccell.cli import main

FIGURES = {"spindle_hours", "night_hours", "tool_changes", "orders_finished", "late_orders"}


def test_all_methods_are_compared_without_django(capsys):
    arguments = ["simulate", "--days", "1", "--iterations", "200", "--json"]
    script = f"import sys; from fmccell.cli import main; main({arguments}); sys.exit('django' in sys.modules)"
    printed = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True).stdout
    methods = json.loads(printed)["methods"]
    assert list(methods) == ["best", "stepwise", "due-date"]
    assert all(figures.keys() >= FIGURES and figures["spindle_hours"] > 12 for figures in methods.values())
    assert main(arguments) == 0
    assert capsys.readouterr().out == printed


def test_a_cell_of_the_site_is_simulated(busy_cell, capsys, monkeypatch):
    for step in ("open_site", "migrate"):
        monkeypatch.setattr(f"fmccell.processes.process.{step}", lambda: None)
    assert main(["simulate", "--cell", "C1", "--days", "2", "--demand", "9", "--methods", "stepwise"]) == 0
    assert "C1: 2 working days, orders for 9 machining hours a day" in capsys.readouterr().out
    assert main(["simulate", "--cell", "C2"]) == 1
    assert "There is no cell 'C2'. The site has C1." in capsys.readouterr().err


@pytest.mark.parametrize("option", [["--days", "0"], ["--demand", "nan"], ["--methods", "magic"], ["--release", "x"]])
def test_a_bad_option_is_named(option, capsys):
    with pytest.raises(SystemExit):
        main(["simulate", *option])
    assert f"argument {option[0]}" in capsys.readouterr().err


@pytest.mark.parametrize(("option", "taken"), [([], ["best", "rule"]), (["--release", "rule"], ["rule", "rule"])])
def test_each_method_has_its_own_proposal_unless_one_is_chosen(option, taken, capsys):
    main(["simulate", "--days", "1", "--iterations", "50", "--json", "--methods", "best", "stepwise", *option])
    printed = json.loads(capsys.readouterr().out)
    assert list(printed["releases"].values()) == taken
    assert printed["methods"]["best"].keys() >= {"late_for_erp", "days_late"}
