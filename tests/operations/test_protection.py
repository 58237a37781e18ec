import re

import pytest
from django.test import Client

from tests.operations.processes import CHECKOUT

TEMPLATE_TAG = re.compile(r"{%.*?%}")
INLINE = re.compile(r"<style|<script(?![^>]*\bsrc=)|\s(style|on[a-z]+|hx-on[\w:-]*)=[\"']")


@pytest.mark.parametrize("address", ["/sign-in/", "/api/docs/", "/api/v1/cells/", "/static/icon.svg", "/nowhere/"])
def test_every_kind_of_reply_carries_the_strict_policy(users, client, address):
    headers = client.get(address).headers
    assert "default-src 'none'" in headers["Content-Security-Policy"]
    assert "unsafe" not in headers["Content-Security-Policy"]
    assert headers["X-Content-Type-Options"] == "nosniff"


def test_no_template_holds_script_or_style_that_the_policy_would_block():
    templates = (CHECKOUT / "templates").rglob("*.html")
    assert [path.name for path in templates if INLINE.search(TEMPLATE_TAG.sub("", path.read_text()))] == []


def test_a_form_from_another_site_is_refused(cell, users):
    client = Client(enforce_csrf_checks=True)
    client.force_login(users["planner"])
    assert client.post("/cells/C1/plan/replan/").status_code == 403
    assert not cell.plan_runs.exists()


@pytest.mark.parametrize("method", ["post", "put", "patch", "delete"])
def test_with_https_on_an_api_write_over_http_fails_and_is_not_redirected(cell, api, settings, method):
    settings.SECURE_SSL_REDIRECT = True
    answer = getattr(api, method)("/api/v1/cells/C1/imports/orders")
    assert (answer.status_code, answer.json()["code"]) == (403, "https_required")
    assert api.get("/api/v1/cells/C1/events/").status_code == 301
    assert api.patch("/api/v1/cells/C1/", {"name": "New"}, secure=True).status_code == 200


def test_a_host_name_may_have_an_underscore(cell, users):
    client = Client(enforce_csrf_checks=True, headers={"Host": "fmc_server:8000", "Origin": "http://fmc_server:8000"})
    token = client.get("/sign-in/").cookies["csrftoken"].value
    form = {"username": "planner", "password": "planner", "csrfmiddlewaretoken": token}
    assert client.post("/sign-in/", form).status_code == 302


@pytest.mark.parametrize("host", ["other.example", "no such name"])
def test_a_host_name_that_is_not_allowed_is_told_so(client, settings, host):
    settings.ALLOWED_HOSTS = ["cell.example"]
    answer = client.get("/sign-in/", headers={"Host": host})
    assert (answer.status_code, "FMCCELL_ALLOWED_HOSTS" in answer.text) == (400, True)
