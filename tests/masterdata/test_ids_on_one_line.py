import pytest

from tests.masterdata.calls import API

BROKEN = "A\n1"


def item(**step):
    return {"code": "I", "operations": [{"code": "10", "minutes": 30, "fixture": "A", "tools": ["T1"]} | step]}


@pytest.mark.parametrize(
    ("path", "body"),
    [
        ("tools", {"code": BROKEN}),
        ("fixtures", {"code": BROKEN}),
        ("items", {"code": BROKEN}),
        ("items", item(code=BROKEN)),
        ("items", item(fixture=BROKEN)),
        ("items", item(tools=[BROKEN])),
        ("items", item(program=BROKEN)),
    ],
)
def test_no_id_has_a_line_break(cell, api, path, body):
    reply = api.post(f"{API}{path}/", body)
    assert (reply.status_code, "on one line" in reply.text) == (400, True)
