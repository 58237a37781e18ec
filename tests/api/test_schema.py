"""Schemathesis sends every operation valid and invalid requests. None may fail the server or break the schema."""

import os
import re

import pytest
import schemathesis
from django.core.wsgi import get_wsgi_application
from django.db import connection, transaction
from drf_spectacular.drainage import GENERATOR_STATS
from drf_spectacular.generators import SchemaGenerator
from drf_spectacular.validation import validate_schema
from hypothesis import HealthCheck, Phase, given, settings
from hypothesis import strategies as st
from hypothesis.errors import Unsatisfiable
from schemathesis import GenerationMode
from schemathesis.checks import CHECKS, load_all_checks
from schemathesis.errors import FailureGroup

from planning.access.tokens import issue_token
from planning.imports.importing import Mode, offer
from shopfloor.models import PlanTask
from tests.imports.files import sample
from tests.shop import make_order, make_released, plan_now

EXAMPLES = int(os.environ.get("FMCCELL_TEST_API_EXAMPLES", "5"))  # For each operation, valid and invalid each.
PROMISES = ["not_a_server_error", "status_code_conformance", "content_type_conformance", "response_schema_conformance"]


@pytest.fixture
def site(cell, users, monkeypatch):
    """A cell with a row for most addresses, behind a server that shares the test's transaction."""
    cell.method = "due-date"
    cell.save()
    make_order(cell, "A")
    make_released(cell, "B", quantity=2)
    plan_now(cell)
    offer(cell, "planner", "orders", sample("orders"), Mode.PREVIEW)
    users["admin"].is_superuser = True
    users["admin"].save()
    # Django closes a connection that is in a transaction when a request begins or ends.
    monkeypatch.setattr(connection, "close_if_unusable_or_obsolete", lambda: None)
    return {"Authorization": f"Token {issue_token(users['admin'], 'Schemathesis')}"}


@pytest.fixture
def real_names(site, cell):
    """Put into most valid bodies, so that requests get past the look-up of what they name."""
    load, task = cell.loads.first(), PlanTask.objects.first()
    names = {"order": "B", "orders": ["A"], "operation": "10", "part": 1, "item": "I-A", "tool": "T1", "fixture": "A"}
    return names | {"load": load.pk, "task": task.pk}


def existing(operation, api):
    """Path parameters that name real rows, taken from the list one level up. Random ones would meet only 404."""
    known = {"code": "C1"}
    for parameter in re.finditer(r"\{(\w+)\}", operation.path):
        name, parent = parameter[1], operation.path[: parameter.start()].removesuffix("history/")
        if name not in known and set(re.findall(r"\{(\w+)\}", parent)) <= known.keys():
            rows = api.get(parent.format(**known)).json()
            row = next(iter(rows.get("results", []) if isinstance(rows, dict) else rows), {})
            if keys := [key for key in (name, "order", "number", "code", "id") if key in row]:
                known[name] = row["id" if name == "id" else keys[0]]
    return known


def failures_of(operation, headers, known, real_names, statuses):
    failures = []

    @settings(
        max_examples=EXAMPLES,
        deadline=None,
        derandomize=True,
        phases=[Phase.generate],
        suppress_health_check=list(HealthCheck),
    )
    @given(st.data())
    def send(mode, data):
        case = data.draw(operation.as_strategy(generation_mode=mode))
        made_up = data.draw(st.integers(0, 4)) == 4
        for name in known.keys() & (case.path_parameters or {}).keys():
            if name == "code" or not made_up:
                case.path_parameters[name] = known[name]
        if isinstance(case.body, dict) and not made_up and mode is GenerationMode.POSITIVE:
            case.body |= {name: value for name, value in real_names.items() if type(case.body.get(name)) is type(value)}
        with transaction.atomic():
            try:
                response = case.call(headers=headers)
                statuses.append(response.status_code)
                case.validate_response(response, checks=CHECKS.get_by_names(PROMISES))
            except (FailureGroup, Exception) as failure:
                failures.append(f"{operation.label}: {failure!r:.400} on {case.path_parameters, case.query, case.body}")
            transaction.set_rollback(True)

    for mode in GenerationMode:
        try:
            send(mode)
        except (Unsatisfiable, pytest.skip.Exception):
            assert mode is GenerationMode.NEGATIVE  # Some operations take nothing that could be wrong.
    return failures[:1]


def test_the_schema_is_valid_and_nothing_in_it_is_guessed(db):
    GENERATOR_STATS.reset()
    validate_schema(SchemaGenerator().get_schema(public=True))
    assert not GENERATOR_STATS, "`fmccell spectacular` prints the warnings"


@pytest.mark.long
def test_no_request_gets_a_server_error_or_a_reply_that_breaks_the_schema(site, real_names, client):
    load_all_checks()
    client.defaults["HTTP_AUTHORIZATION"] = site["Authorization"]
    schema = schemathesis.openapi.from_wsgi("/api/schema/?format=json", get_wsgi_application())
    failures, statuses = [], []
    for result in schema.get_all_operations():
        operation = result.ok()
        failures += failures_of(operation, site, existing(operation, client), real_names, statuses)
    assert not failures, "\n\n".join(failures)
    assert sum(status < 300 for status in statuses) > len(statuses) / 5
