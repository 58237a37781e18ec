from datetime import date, timedelta

import pytest
from django.utils import timezone

from planning.imports.importing import Mode, offer
from planning.models import Program
from planning.release.loads import hand_to_cell
from tests.orders.started import make
from tests.release.morning import API, SCREEN

PROPOSED = f"{API}proposed-articles/"
MAIN = "%\nO1001 (BRACKET)\n(POSTED MONDAY)\nN10 T1 M6\nN20 G1 X10. F200\nN30 M98 P2000\nN40 M30\n%\n"
SUB = "O2000\nG1 Z-5.\nM99\n"
ROUTING = "item,operation,minutes,fixture,tools,program\n{},10,30,A,T1,{}\n"


def send(cell, kind, text, name="", mode=Mode.CONFIRMED):
    run = offer(cell, "planner", kind, text.encode(), mode, filename=name)
    assert run.outcome != "refused", run.summary
    return run


def proposed(api):
    return [one["order"] for one in api.get(PROPOSED).json()]


def answer(api, order, accepted):
    return api.post(PROPOSED, {"order": order, "operation": "10", "accepted": accepted}, format="json").status_code


def release(cell, number):
    hand_to_cell(order := cell.orders.get(number=number), date(2027, 1, 13), timezone.now())
    return order


@pytest.fixture
def shop(cell, api, clock):
    """A and B are released, and C is due before D. Its first routings and programs come while it runs."""
    send(cell, "routings", "item,operation,minutes,fixture,tools\nP,10,30,A,T1\n")
    send(cell, "routings", ROUTING.format("P", "O1001"))
    for day, number in enumerate("ABCD", 20):
        cell.orders.create(number=number, item=cell.items.get(), quantity=2, due=date(2027, 1, day))
    release(cell, "A"), release(cell, "B")
    send(cell, "programs", MAIN, "bracket.nc")
    send(cell, "programs", SUB, "sub.nc")
    clock.shift(timedelta(minutes=1))
    return cell


def test_the_same_code_proposes_nothing(shop, api):
    assert proposed(api) == []
    posted_again = MAIN.replace("MONDAY", "FRIDAY").replace("0 ", "5  ").replace("\n", "\r\n")
    send(shop, "programs", posted_again, "bracket.nc")
    send(shop, "routings", ROUTING.format("P", "1001"))
    send(shop, "programs", MAIN.replace("X10", "X11"), "bracket.nc", Mode.CHECK)
    for program in Program.objects.defer(None):  # As earlier releases stored it.
        del program.outline["digest"]
        program.save()
    assert send(shop, "programs", posted_again, "bracket.nc").counts["changed"] == 0
    send(shop, "programs", "program,tools\nO1001,T1\n")
    assert proposed(api) == []


@pytest.mark.parametrize(
    ("text", "name"),
    [(MAIN.replace("X10", "X11"), "bracket.nc"), (SUB.replace("5", "6"), "sub.nc"), ("program,tools\nO1001,T2\n", "")],
)
def test_a_changed_program_proposes_it_for_released_orders_and_the_next(shop, api, signed_in, text, name):
    make(api, shop.orders.get(number="B"), "10", 1, 2)
    run = send(shop, "programs", text, name)
    assert proposed(api) == ["A", "C"]
    assert not shop.orders.exclude(inspections={}).exists()
    assert any("first article is proposed" in note and "P" in note for note in run.notes)
    planner = signed_in("planner")
    assert planner.get(f"/cells/C1/imports/{run.pk}/").text.count("Dismiss") == 2


def test_it_is_answered_with_one_click_and_ends_with_a_pass(shop, api, signed_in, clock):
    send(shop, "programs", MAIN.replace("X10", "X11"), "bracket.nc")
    order, planner = shop.orders.get(number="A"), signed_in("planner")
    assert planner.get(SCREEN).text.count("Dismiss") == 3
    assert planner.get(f"{SCREEN}orders/{order.pk}/").text.count("Dismiss") == 1
    planner.post(f"{SCREEN}orders/{order.pk}/proposed-article/", {"operation": "10", "accepted": "true"})
    order.refresh_from_db()
    assert order.operations.get().is_unproven
    assert (answer(api, "B", False), answer(api, "A", False), proposed(api)) == (200, 409, ["C"])

    clock.shift(timedelta(hours=1))
    order.operations.update(passed_at=timezone.now())
    assert proposed(api) == []

    clock.shift(timedelta(hours=1))
    send(shop, "programs", MAIN.replace("X10", "X12"), "bracket.nc")
    assert proposed(api) == ["A", "B", "C"]
    assert answer(api, "A", True) == 200
    assert order.operations.get().is_unproven


def test_a_routing_s_other_program_reaches_an_order_when_it_takes_it(shop, api, clock):
    send(shop, "routings", ROUTING.format("P", "O1002"))
    assert proposed(api) == ["C"]
    api.post(f"{API}orders/A/take-routing/")
    release(shop, "D")
    assert proposed(api) == ["A", "D"]
    clock.shift(timedelta(minutes=1))
    assert answer(api, "D", False) == 200
    release(shop, "C")
    assert proposed(api) == ["A"]


def test_a_new_item_proposes_it_but_not_one_whose_program_is_only_named_at_last(shop, api):
    send(shop, "routings", "item,operation,minutes,fixture,tools\nOLD,10,30,A,T1\n")
    old = shop.orders.create(number="O", item=shop.items.get(code="OLD"), quantity=1, due=date(2027, 1, 20))
    make(api, release(shop, "O"), "10", 1)
    send(shop, "routings", ROUTING.format("NEW", "O7") + "OLD,10,30,A,T1,O8\n")
    for item in (old.item, shop.items.get(code="NEW")):
        shop.orders.create(number=item.code, item=item, quantity=1, due=old.due)
    assert proposed(api) == ["NEW"]
