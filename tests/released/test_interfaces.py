"""A program written against a release keeps working."""

import json
from importlib import import_module
from pkgutil import resolve_name

import pytest

from shopfloor import engine
from shopfloor.engine import plan_from_json, problem_from_json, validate
from shopfloor.moved import NEW_NAMES
from tests.released.interfaces import facts, parameters
from tests.released.record import HERE, read_packed

RELEASES = sorted(HERE.glob("format-*"))
each_release = pytest.mark.parametrize("release", RELEASES, ids=lambda folder: folder.name)


def takes_the_same_calls(old, new):
    (old_placed, _, old_named), (new_placed, _, new_named) = old.partition("*"), new.partition("*")
    before, after = old_placed.split(), new_placed.split()
    in_place = [word.rstrip("=") for word in after[: len(before)]] == [word.rstrip("=") for word in before]
    was, now = {*before, *old_named.split()}, {*after, *new_named.split()}
    kept = all(word in now or f"{word}=" in now for word in was)
    return in_place and kept and all(word.endswith("=") for word in now - was)


@pytest.mark.parametrize(
    ("new", "same"),
    [("a b= * c=", True), ("a= b= d= c=", True), ("a b * c=", False), ("b= a * c=", False), ("a b= * c= d", False)],
)
def test_only_optional_parameters_may_be_added(new, same):
    assert takes_the_same_calls("a b= * c=", new) == same


@each_release
def test_its_routes_flags_settings_and_fields_are_all_there(release):
    assert set((release / "facts.txt").read_text().splitlines()) - set(facts()) == set()


@each_release
def test_its_public_names_import_and_take_the_same_calls(release):
    released = json.loads((release / "names.json").read_text())
    now = {name: parameters(resolve_name(name)) for name in released}
    assert {name: now[name] for name, old in released.items() if old and not takes_the_same_calls(old, now[name])} == {}


@each_release
def test_its_problem_and_plan_files_are_read(release):
    problem = problem_from_json(json.loads(read_packed(release / "problem.json.gz")))
    plan = plan_from_json(json.loads(read_packed(release / "plan.json.gz")))
    assert (len(plan.loads), validate(problem, plan)) == (36, [])


@each_release
def test_its_modules_import_at_their_old_paths(release):
    modules = {name: import_module(name) for name in (release / "modules.txt").read_text().split()}
    moved = {name: module.__name__ for name, module in modules.items() if module.__name__ != name}
    assert moved == {old: new for old, new in NEW_NAMES.items() if old in modules}
    assert engine.problem.Problem is engine.Problem
