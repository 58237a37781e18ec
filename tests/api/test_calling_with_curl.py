from tests.shop import make_order

ROOT = "/api/v1/cells/C1/"


def test_an_address_without_its_last_slash_is_served_and_not_redirected(cell, api):
    make_order(cell, "A/1")
    assert api.post(f"{ROOT}release", {"orders": ["A/1"]}).status_code == 200
    assert api.delete(f"{ROOT}release/A/1").status_code == 204
    assert [event["kind"] for event in api.get(f"{ROOT}events?after=0").json()["results"]] == ["released", "withdrawn"]


def test_json_sent_as_a_form_is_told_which_header_it_lacks(cell, api):
    reply = api.generic("POST", f"{ROOT}release/", '{"orders": []}', "application/x-www-form-urlencoded")
    assert (reply.status_code, "Content-Type: application/json" in reply.json()["detail"]) == (415, True)
