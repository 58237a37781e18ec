import pytest
from django.utils import timezone

from planning.orders.inspections import switch_inspection
from planning.rulebook.saying import Refused
from tests.orders.started import make
from tests.shop import make_released, operation


def unproven(order):
    order.refresh_from_db()
    return [step.id_in_plans for step in order.operations.all() if step.is_unproven]


def test_a_pass_stands_until_the_first_article_is_switched_on_anew(cell, api):
    order = make_released(cell, "1", 2, [operation(), operation("20", fixture="B")])
    switch_inspection(cell, "Pia", order, "0020", 0)
    assert unproven(order) == ["20"]

    order.operations.update(passed_at=timezone.now())
    switch_inspection(cell, "Pia", order, "20", 45)
    assert unproven(order) == []
    switch_inspection(cell, "Pia", order, "20", None)
    switch_inspection(cell, "Pia", order, "20", 45)
    assert unproven(order) == ["20"]

    make(api, order, "10", 1, 2)
    with pytest.raises(Refused, match="none is left"):
        switch_inspection(cell, "Pia", order, "10", 45)
