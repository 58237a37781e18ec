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
