"""Each sentence stands once, in its feature's catalogue, and is said with just the values that it has."""

import ast
import pickle
import tomllib
from datetime import date, datetime, timedelta
from functools import cache
from string import Formatter
from zoneinfo import ZoneInfo

import pytest

from planning.changes import record
from planning.models import Action
from planning.models.fields import with_codes
from planning.rulebook import saying
from planning.rulebook.saying import ROOT, clauses_of, code_of, say, sentences, shortened, worded
from shopfloor.runs.queue import request_plan
from tests.shop import ZONE

SAMPLES = {
    "test.out": {"one": "Tool {count} is out", "other": "Tools {count} are out"},
    "test.forms": "{why:lower}; {codes: or }, {cut:duration}, {hours:.1f} h, {day:%d %b}, {time:%H:%M}",
    "test.text": "Said {text}",
}


@pytest.fixture
def samples(monkeypatch):
    monkeypatch.setattr(saying, "sentences", lambda: SAMPLES)


@cache
def nodes():
    files = (file for package in ("fmccell", "planning", "shopfloor") for file in (ROOT / package).rglob("*.py"))
    return [(file.relative_to(ROOT), node) for file in files for node in ast.walk(ast.parse(file.read_text("utf-8")))]


def calls(*names):
    for file, node in nodes():
        if isinstance(node, ast.Call) and getattr(node.func, "id", "") in names:
            yield f"{file}:{node.lineno}", node


def codes_in(node):
    if isinstance(node, ast.IfExp):
        return codes_in(node.body) + codes_in(node.orelse)
    return [node.value] if isinstance(node, ast.Constant) else []


def values_of(code):
    sentence = sentences()[code]
    forms = [*sentence.values(), "{count}"] if isinstance(sentence, dict) else [sentence]
    return {name for form in forms for _, name, _, _ in Formatter().parse(form) if name}


@pytest.mark.standalone
def test_every_sentence_is_given_its_values():
    lacking = [
        (where, code)
        for where, call in calls("say")
        for code in codes_in(call.args[0])
        if code not in sentences()
        or not (None in (given := {one.arg for one in call.keywords}) or values_of(code) <= given)
    ]
    assert lacking == []


@pytest.mark.standalone
def test_every_sentence_is_named_in_the_code_and_stands_in_one_catalogue():
    named = {node.value for _, node in nodes() if isinstance(node, ast.Constant)}
    assert sentences().keys() - named == set()
    features = [
        name for file in ROOT.glob("[ps]*/**/sentences.toml") for name in tomllib.loads(file.read_text("utf-8"))
    ]
    assert sorted(features) == sorted(set(features))


@pytest.mark.standalone
def test_no_refusal_or_history_is_worded_where_it_is_found():
    worded_there = [
        where
        for where, call in calls("Refused", "record", "changed", "plans_affected")
        for value in (*call.args, *(one.value for one in call.keywords))
        if isinstance(value, ast.JoinedStr) or (isinstance(value, ast.Constant) and " " in str(value.value))
    ]
    assert worded_there == []


def test_a_sentence_is_made_again_from_what_is_stored(samples):
    values = {"codes": ("M1", "M2"), "cut": timedelta(minutes=95), "hours": 2, "day": date(2027, 1, 5)}
    said = say(
        "test.forms", why=say("test.out", count=["T1"]), time=datetime(2027, 1, 11, 14, tzinfo=ZoneInfo(ZONE)), **values
    )
    assert said == "tool T1 is out; M1 or M2, 1 h 35 min, 2.0 h, 05 Jan, 14:00"
    assert worded(**code_of(said)) == said
    assert code_of(pickle.loads(pickle.dumps(said))) == code_of(shortened(said, 5)) == code_of(said)
    assert say("test.out", count=["T1", "T2"]) == "Tools T1, T2 are out"


def test_what_a_user_typed_stays_text(samples):
    assert say("test.text", text="{text.__class__} %s") == "Said {text.__class__} %s"


def test_history_keeps_its_code_beside_its_text(cell, samples):
    record(cell, "planner", "test", say("test.text", text="this"))
    rows = cell.actions.filter(kind="test")
    assert (rows.get().text, code_of(rows.get().text)) == (
        "Said this",
        {"code": "test.text", "values": {"text": "this"}},
    )

    rows.update(**with_codes(Action, {"text": say("test.out", count=["T1"])}))
    assert rows.get().text.key == "test.out"

    rows.update(text="Written by a program that knows no codes")
    assert code_of(rows.get().text) is None


def test_the_reasons_of_a_plan_keep_their_codes_when_they_are_joined_and_cut(cell):
    first, long = say("runs.asked_by", who="Ann"), say("runs.shift_change", shift="x" * 300)
    for reason in (first, "By a program", first, long, say("runs.asked_by", who="Bob")):
        run = request_plan(cell, reason)
    stored = cell.plan_runs.get(pk=run.pk).reason
    assert stored == f"{first}; By a program; {long}"[:200]
    assert [code_of(one) for one in clauses_of(stored)] == [code_of(first), None, code_of(long)]


def test_sentences_within_json_keep_their_codes(cell, samples):
    run = cell.plan_runs.create(news={"todo": ["Plain", say("test.text", text="this")], "why": ""})
    assert [code_of(one) for one in cell.plan_runs.get().news["todo"]] == list(map(code_of, run.news["todo"]))

    cell.plan_runs.update(news={"todo": ["Said this", "Written by a program that knows no codes"]})
    assert [getattr(one, "key", None) for one in cell.plan_runs.get().news["todo"]] == ["test.text", None]
