"""One page is opened, someone else changes the same thing, and then the page is saved."""

import json
import re
from html import unescape

import pytest

from planning.masterdata.instructions.sheets import save_sheet
from shopfloor.floor.floor import Floor
from tests.forms.paper import form_in, opened, said
from tests.instructions.files import picture, upload
from tests.orders.started import make
from tests.orders.test_changing_the_quantity import send_list
from tests.release.morning import API, SCREEN, X1, X2, X, in_cell, order_of, tick
from tests.shop import at, make_released, operation, plan_now
from tests.terminal.station import TERMINAL, Terminal, asks


@pytest.fixture
def planner(signed_in):
    return signed_in("planner")


@pytest.fixture
def order(cell):
    return make_released(cell, "1", 3, [operation(), operation("20")])


def page_of(order):
    return f"{SCREEN}orders/{order.pk}/"


def stored(order, *fields):
    return order.cell.orders.values_list(*fields).get(pk=order.pk)


def test_saving_a_note_leaves_a_colleagues_quantity_and_its_loads(order, planner, api):
    form = opened(planner, page_of(order))
    api.patch(f"{API}orders/1/", {"quantity": 5, "cell_due": X1})
    assert said(form.send(note="Deburr")) == ["1: Noted: Deburr."]
    assert (stored(order, "quantity", "cell_due", "note"), order.loads.count()) == ((5, X1, "Deburr"), 10)


def test_a_note_is_saved_on_an_order_that_was_withdrawn_meanwhile(order, planner, api):
    form = opened(planner, page_of(order))
    api.delete(f"{API}release/1/")
    form.send(note="Deburr")
    assert stored(order, "status", "note") == ("open", "Deburr")


def test_two_quantities_clash_and_the_second_save_goes_through(order, planner, api):
    form = opened(planner, page_of(order))
    api.patch(f"{API}orders/1/", {"quantity": 5, "priority": 7})
    page = form.send(quantity="4", note="Deburr")
    assert "Quantity: Someone else has changed this to “5” meanwhile." in page.text
    assert stored(order, "quantity", "note") == (5, "")
    form_in(page).send()
    assert stored(order, "quantity", "priority", "note") == (4, 7, "Deburr")


def test_taking_note_does_not_clear_a_newer_word_from_the_erp(order, planner, api):
    send_list(api, 4)
    form = opened(planner, page_of(order), "Take note")
    send_list(api, 9)
    assert "Someone else has changed this" in form.send("Take note", follow=True).text
    assert "9" in stored(order, "flag")[0]


@pytest.mark.parametrize("way", ["typed", "taken from the ERP", "taken on the daily list"])
def test_half_made_parts_are_named_before_a_lower_quantity_drops_them(order, planner, api, way):
    make(api, order, "10", 1, 2, 3)
    send_list(api, 1, 0)
    if way == "typed":
        page = opened(planner, page_of(order)).send(quantity="1")
    else:
        page = opened(planner, SCREEN if "list" in way else page_of(order), "Make 1").send("Make 1")
    assert "Parts 2, 3 have had operation 10" in page.text
    assert stored(order, "quantity") == (3,)
    form_in(page, "Drop them").send("Drop them")
    assert stored(order, "quantity") == (1,)


def test_a_part_that_was_begun_while_the_question_stood_is_asked_about_too(order, planner, api):
    make(api, order, "10", 1, 2)
    page = opened(planner, page_of(order)).send(quantity="1")
    make(api, order, "10", 3)
    assert "Parts 2, 3 have had" in form_in(page, "Drop it").send("Drop it").text
    assert stored(order, "quantity") == (3,)


def test_keeping_the_parts_saves_the_rest_of_what_was_typed(order, planner, api):
    make(api, order, "10", 1, 2)
    form_in(opened(planner, page_of(order)).send(quantity="1", note="Deburr"), "Keep 3").send("Keep 3")
    assert stored(order, "quantity", "note") == (3, "Deburr")


def test_untouched_parts_go_without_a_question(order, planner, api):
    make(api, order, "10", 1)
    assert opened(planner, page_of(order)).send(quantity="1").status_code == 302
    assert stored(order, "quantity") == (1,)


def test_accepting_due_days_does_not_undo_a_colleagues(cell, planner, api):
    order_of(cell, "A", 20, X)
    plan_now(cell)
    form = opened(planner, f"{SCREEN}preview/", "Accept")
    api.patch(f"{API}orders/A/", {"cell_due": "2027-01-15"})
    assert "order A to Fri 15 Jan meanwhile" in said(form.send("Accept"))[0]
    assert in_cell(cell)["A"].day == 15


def test_no_more_parts_are_released_than_were_shown(cell, planner):
    order_of(cell, "A", 2)
    form = opened(planner, SCREEN, "Release")
    cell.orders.update(quantity=5)
    assert "has 5 parts on the list by now, not 2" in said(form.send("Release"))[0]
    assert in_cell(cell) == {}


def test_a_count_that_comes_after_its_release_does_not_tick_the_rest(cell, planner):
    order = order_of(cell, "A", 8)
    form = opened(planner, SCREEN, "Release")
    form.values["parts-A"] = "3"
    form.send("Release")
    assert stored(order, "status", "unreleased") == ("released", 5)
    assert tick(planner, order, quantity=3, of=8).status_code == 409


def test_a_release_page_from_yesterday_says_so(cell, planner, clock):
    order = order_of(cell, "A", 2)
    form = opened(planner, SCREEN, "Release")
    clock.move_to(at("2027-01-12 07:00"))
    told = "That page was from an earlier day, so nothing was released or changed. This is the list for Tue 12 Jan."
    assert (told in form.send("Release", follow=True).text, in_cell(cell)) == (True, {})
    ticked = planner.post(f"{SCREEN}ticks/{order.pk}/", {"due": X2}, headers={"Release-Day": X.isoformat()})
    assert (ticked["HX-Refresh"], "from an earlier day" in said(ticked)[0]) == ("true", True)


def text_of(code):
    return f"op{code.encode().hex()}-text"


def sheets(order):
    return {sheet.operation: (sheet.text, sheet.files.count()) for sheet in order.item.setup_sheets.all()}


def test_one_save_keeps_what_was_typed_for_each_operation(cell, order, planner):
    save_sheet(cell, "planner", order.item, "20", "Old\nlines", upload(picture()))
    form = opened(planner, f"/cells/C1/setup/items/{order.item_id}/instructions/")
    save_sheet(cell, "admin", order.item, "20", "Newer")
    form.send("Remove", **{text_of("10"): "Jaws 40"})
    assert sheets(order) == {"10": ("Jaws 40", 0), "20": ("Newer", 0)}


def test_a_bad_file_for_one_operation_costs_the_other_nothing_and_adds_nothing_twice(order, planner):
    form = opened(planner, f"/cells/C1/setup/items/{order.item_id}/instructions/")
    for _ in range(2):
        files = {"op3130-file": upload(picture()), "op3230-file": upload(b"no picture")}
        page = form.send(**files, **{text_of("10"): "Jaws 40", text_of("20"): "Soft jaws"})
    assert (page.status_code, sheets(order)) == (422, {"10": ("Jaws 40", 1)})
    form_in(page).send()
    assert sheets(order)["20"] == ("Soft jaws", 0)


def test_two_terminals_each_take_their_own_pallet_out(cell, signed_in):
    terminal = Terminal(signed_in("operator"))
    buttons = re.findall(r'hx-post="(.*?)" hx-vals="(.*?)"', terminal.client.get(f"{TERMINAL}dialogs/fixture/").text)
    for url, values in buttons[:2]:
        terminal.post(url, json.loads(unescape(values)))
    assert [face.pallet for face in Floor(cell).faces.values() if face.out] == [1, 2]


def test_a_life_that_has_changed_since_the_dialog_opened_is_asked_about(cell, signed_in, api):
    cell.tools.filter(code="T1").update(life_minutes=100)
    terminal, tool = Terminal(signed_in("operator")), cell.tools.get(code="T1")

    def correct(dialog, **typed):
        fields = dict(re.findall(r'<input[^>]* name="(\w+)"[^>]* value="(.*?)"', dialog.text))
        return terminal.post(f"{TERMINAL}book/put-tool/", fields | typed)

    dialog = terminal.client.get(f"{TERMINAL}dialogs/resident/{tool.pk}/")
    api.post(f"{API}bookings/put-tool/", {"tool": "T1", "life_left": 40})
    again = correct(dialog, life_left="70")
    assert asks(again, "has changed to 40")
    assert Floor(cell).residents["T1"].held[0].life_left == 40
    correct(again)
    assert Floor(cell).residents["T1"].held[0].life_left == 70


def test_a_password_that_a_clash_kept_from_being_saved_is_asked_for_again(cell, signed_in):
    page = f"/cells/C1/setup/people/{cell.memberships.get(user__username='operator').pk}/"
    mine, theirs = opened(signed_in("admin"), page), opened(signed_in("admin"), page)
    theirs.send(display_name="Theirs")
    assert "Fill it in again" in mine.send(display_name="Mine", password="quite a new one").text
