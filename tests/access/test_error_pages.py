from django.test import Client

from tests.masterdata.calls import SETUP


def test_a_page_beyond_the_role_says_so(cell, signed_in):
    response = signed_in("viewer").get(f"{SETUP}people/")
    assert response.status_code == 403
    assert "Your role in C1 does not allow this." in response.text


def test_another_cell_looks_like_no_cell(cell, signed_in):
    response = signed_in("stranger").get(SETUP)
    assert response.status_code == 404
    assert "This page does not exist" in response.text
    assert cell.name not in response.text


def test_a_form_from_another_site_changes_nothing(cell, users):
    client = Client(enforce_csrf_checks=True)
    client.force_login(users["planner"])
    response = client.post(f"{SETUP}fixtures/new/", {"code": "C", "count": 1, "out_of_service": 0})
    assert (response.status_code, cell.fixtures.count()) == (403, 2)
    assert "This form has expired" in response.text


def test_a_fault_shows_no_internals(cell, signed_in, monkeypatch):
    monkeypatch.setattr("planning.setup.pages.cell.gaps", lambda cell: 1 / 0)
    client = signed_in("planner")
    client.raise_request_exception = False
    response = client.get(SETUP)
    assert response.status_code == 500
    assert "Something went wrong" in response.text
    assert "ZeroDivision" not in response.text
