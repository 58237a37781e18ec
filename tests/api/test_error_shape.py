import pytest
from rest_framework.test import APIClient

ROOT = "/api/v1/cells/C1/"
MAPPING = f"{ROOT}imports/tools/mapping/"
JSON = "application/json"


@pytest.mark.parametrize(
    ("method", "address", "body", "content_type", "status", "code"),
    [
        ("GET", "/api/v1/nothing/", "", JSON, 404, "not_found"),
        ("GET", "/api/v1/cells/NONE/events/", "", JSON, 404, "not_found"),
        ("POST", f"{ROOT}imports/invoices/", "", JSON, 404, "not_found"),
        ("DELETE", f"{ROOT}events/", "", JSON, 405, "method_not_allowed"),
        ("OPTIONS", f"{ROOT}release/", "", JSON, 405, "method_not_allowed"),
        ("PUT", MAPPING, "a=b", "text/plain", 415, "unsupported_media_type"),
        ("PUT", MAPPING, "{", JSON, 400, "parse_error"),
        ("PUT", MAPPING, '{"skip_rows": 1e999}', JSON, 400, "parse_error"),
        ("PUT", MAPPING, '{"columns": {"\\ud800": "1"}}', JSON, 400, "parse_error"),
        ("PUT", MAPPING, "[" * 50_000, JSON, 400, "parse_error"),
        ("PUT", MAPPING, " " * 3_000_000, JSON, 413, "too_large"),
        ("PUT", MAPPING, '{"skip_rows": -1}', JSON, 400, "invalid"),
        ("PUT", MAPPING, "[]", JSON, 400, "invalid"),
    ],
    ids=lambda value: str(value)[-20:],
)
def test_every_failure_has_the_one_shape(cell, api, method, address, body, content_type, status, code):
    reply = api.generic(method, address, body, content_type)
    assert (reply.status_code, reply.json()["code"]) == (status, code)
    assert reply.json().keys() == {"code", "detail", "errors"}


def test_so_has_a_missing_token(cell):
    reply = APIClient().get(f"{ROOT}events/")
    assert (reply.status_code, reply.json()["code"], reply["WWW-Authenticate"]) == (401, "not_authenticated", "Token")


def test_so_has_a_failure_of_the_server(cell, api, monkeypatch):
    monkeypatch.setattr("planning.journal.feed.Feed.get", lambda *arguments, **named: 1 / 0)
    api.raise_request_exception = False
    reply = api.get(f"{ROOT}events/")
    assert (reply.status_code, reply.json()["code"]) == (500, "server_error")
