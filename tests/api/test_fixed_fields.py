"""Any resource may be sent back whole, and a new value for a field that cannot change is refused."""

import pytest
from rest_framework.test import APIClient

from planning.access.tokens import issue_token
from tests.release.morning import API
from tests.shop import make_order, make_released


@pytest.fixture
def admin(cell, users):
    make_released(cell, "in", flag="The ERP has it as cancelled")
    make_order(cell, "out")
    return APIClient(HTTP_AUTHORIZATION=f"Token {issue_token(users['admin'], 'Test')}")


def address(cell, path):
    return API + path.format(shift=cell.shift_patterns.first().pk, member=cell.memberships.get(role="viewer").pk)


@pytest.mark.parametrize(
    "path",
    [
        "",
        "orders/in/",
        "orders/out/",
        "tools/T1/",
        "fixtures/A/",
        "items/I-in/",
        "machines/M1/",
        "shifts/{shift}/",
        "members/{member}/",
    ],
)
def test_what_was_read_can_be_sent_back(cell, admin, path):
    shown = admin.get(address(cell, path)).json()
    answer = admin.patch(address(cell, path), shown, format="json")
    assert (answer.status_code, answer.json()) == (200, shown)


@pytest.mark.parametrize(
    ("path", "field", "value"),
    [
        ("", "code", "C2"),
        ("orders/in/", "order", "other"),
        ("orders/in/", "item", "I-out"),
        ("orders/in/", "due", "2027-02-01"),
        ("orders/in/", "good", 1),
        ("orders/in/", "released_at", "2027-01-11T08:00:00Z"),
        ("shifts/{shift}/", "id", 0),
        ("members/{member}/", "username", "somebody"),
        ("members/{member}/", "has_pin", True),
    ],
)
def test_a_new_value_for_a_fixed_field_is_refused_with_all_that_came_with_it(cell, admin, path, field, value):
    shown = admin.get(address(cell, path)).json()
    answer = admin.patch(address(cell, path), {field: value, "name": "New", "note": "New"}, format="json")
    assert (answer.status_code, [error["field"] for error in answer.json()["errors"]]) == (400, [field])
    assert admin.get(address(cell, path)).json() == shown


def test_the_same_time_with_another_offset_is_no_change(admin):
    assert admin.patch(f"{API}orders/in/", {"released_at": "2027-01-11T07:00:00Z"}).status_code == 200
