"""A program written against a release keeps working."""

import json
from importlib import import_module
from pkgutil import resolve_name

import pytest
from django.utils import timezone
from shopfloor.runs.snapshot import snapshot
from tests.shop import add_machine

from planning import SCATTERED, new_name
from shopfloor import engine
from shopfloor.engine import plan_from_json, problem_from_json, validate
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
    for name in (release / "modules.txt").read_text().split():
        today = import_module(new_name(name))
        before = dict(vars(import_module(name.rpartition(".")[0] or name)))
        old = import_module(name)
        assert old is today or name in SCATTERED
        assert all(
            getattr(old, own) is value for own, value in vars(today).items() if callable(value) and own[0] != "_"
        )
        assert before.items() <= vars(import_module(name.rpartition(".")[0] or name)).items(), f"{name} hides a name"
    assert engine.problem.Problem is engine.Problem


def test_a_pool_can_still_be_seen_as_a_problem_for_each_machine(cell):
    add_machine(cell, tools=["T5"], magazine_slots=9, permanent_tools=["T5"])
    seen = resolve_name("shopfloor.engine.model.pool:machines_of")(snapshot(cell, timezone.now()))
    assert {name: (own.magazine_slots, own.magazine) for name, own in seen.items()} == {
        "M1": (6, ("T1", "T2")),
        "M2": (9, ("T5",)),
    }
    assert [tool.id for tool in seen["M2"].tools if tool.permanent] == ["T5"]


def test_a_module_that_never_was_does_not_import():
    with pytest.raises(ModuleNotFoundError):
        import_module("planning.api.nothing")
