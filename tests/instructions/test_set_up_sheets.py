import re
from io import BytesIO

import pytest
from PIL import Image

from planning.masterdata.instructions.sheets import save_sheet
from planning.masterdata.routings import save_item
from planning.models import SetupFile
from tests.bookings.floor import API, do, make
from tests.instructions.files import pdf, picture, upload
from tests.shop import make_cell, make_released, operation, plan_now

SCRIPT = b"<script>alert(1)</script>"


@pytest.fixture
def order(cell):
    return make_released(cell, "A")


def send(browser, order, content, name="photo.png", text="Jaws <b>40</b>"):
    address = f"/cells/C1/setup/items/{order.item_id}/instructions/"
    return browser.post(address, {"operation": "10", "text": text, "file": upload(content, name)})


def pictures_at_the_terminal(browser, load):
    dialog = browser.get(f"/cells/C1/terminal/dialogs/set_up/{load.pk}/").text
    return [browser.get(address) for address in re.findall(r'<img class="set-up" src="([^"]+)"', dialog)]


@pytest.mark.parametrize(
    ("content", "count"), [(picture("JPEG"), 1), (picture("WEBP"), 1), (pdf(), 2)], ids=["jpeg", "webp", "pdf"]
)
def test_the_operator_of_a_released_order_sees_the_text_and_every_page(cell, order, signed_in, content, count):
    assert send(signed_in("planner"), order, content).status_code == 302
    plan_now(cell)
    terminal = signed_in("operator")

    assert "Jaws &lt;b&gt;40" in terminal.get("/cells/C1/terminal/").text
    shown = pictures_at_the_terminal(terminal, order.loads.get())
    assert [Image.open(BytesIO(reply.getvalue())).format for reply in shown] == ["JPEG"] * count


def test_a_file_is_never_shown_as_it_came_nor_under_the_type_that_its_name_claims(order, signed_in):
    content, browser = picture() + SCRIPT, signed_in("planner")
    send(browser, order, content, name='../a"b.html')

    [shown] = pictures_at_the_terminal(browser, order.loads.get())
    original = browser.get(f"/cells/C1/instructions/files/{SetupFile.objects.get().pk}/")

    assert (SCRIPT in shown.getvalue(), original.getvalue()) == (False, content)
    assert re.fullmatch(r'attachment; filename="a.+b\.png"', original["Content-Disposition"])
    assert (original["Content-Type"], original["X-Content-Type-Options"]) == ("image/png", "nosniff")
    assert original["Content-Security-Policy"] == "default-src 'none'; sandbox"


REFUSED = {
    "none of them": lambda: b"<svg xmlns='http://www.w3.org/2000/svg'>" + SCRIPT + b"</svg>",
    "damaged or incomplete": lambda: picture()[:200],
    "cannot be opened": lambda: pdf()[:300],
    "has 21 pages": lambda: pdf(21),
    "larger than 10 MB": lambda: picture() + bytes(10 * 2**20),
    "more than 64 megapixels": lambda: picture("JPEG", (8, 8)).replace(
        b"\x08\x00\x08\x00\x08", b"\x08\x23\x28\x23\x28"
    ),
    "file is empty": bytes,
}


@pytest.mark.parametrize("cause", REFUSED)
def test_a_file_that_will_not_do_is_refused_with_the_cause_and_the_text_stays_in_the_form(order, signed_in, cause):
    reply = send(signed_in("planner"), order, REFUSED[cause]())
    assert (reply.status_code, cause in reply.text, "Jaws &lt;b&gt;40" in reply.text) == (422, True, True)
    assert not order.item.setup_sheets.exists()


def test_a_phones_photo_is_turned_upright_and_made_small(cell, order):
    turned = Image.Exif()
    turned[0x0112] = 6
    sheet = save_sheet(cell, "planner", order.item, "10", file=upload(picture("JPEG", (3200, 1600), exif=turned)))
    assert Image.open(BytesIO(sheet.pictures[0].content)).size == (800, 1600)


def test_a_file_is_not_reached_through_another_cell(cell, users, order, signed_in):
    make_cell("OTHER").memberships.create(user=users["stranger"], role="planner")
    sheet = save_sheet(cell, "planner", order.item, "10", file=upload(picture()))
    for path in (f"pictures/{sheet.pictures[0].pk}/", f"files/{sheet.files.get().pk}/"):
        replies = (
            signed_in(name).get(f"/cells/{code}/instructions/{path}")
            for name, code in [("viewer", "C1"), ("stranger", "C1"), ("stranger", "OTHER")]
        )
        assert [reply.status_code for reply in replies] == [200, 404, 404]


def test_a_sheet_outlasts_a_new_routing_and_serves_rework(cell, signed_in):
    order = make_released(cell, "A", operations=[operation(), operation("20")])
    save_sheet(cell, "planner", order.item, "10", file=upload(picture()))
    save_item(cell, "planner", order.item, {"operations": [{"code": "10", "minutes": 5, "fixture": "B"}]})
    make(order)
    do(cell, "rework", order="A", part=1)
    assert len(pictures_at_the_terminal(signed_in("operator"), order.loads.get(rework=True))) == 1


def test_by_api_a_text_and_up_to_six_files_are_added_and_a_file_is_removed(order, api):
    named = {"item": "I-A", "operation": "10"}
    assert api.post(f"{API}/instructions/", named | {"text": "Jaws 40"}, format="json").status_code == 200
    replies = [api.post(f"{API}/instructions/", named | {"file": upload(pdf(1))}, format="multipart") for _ in range(7)]
    assert [reply.status_code for reply in replies] == [200] * 6 + [400]

    [sheet] = api.get(f"{API}/instructions/?item=I-A").json()["results"]
    address = f"{API}/instructions/files/{sheet['files'][0]['id']}/"
    assert (sheet["text"], sheet["files"][0]["name"], api.get(address).getvalue()[:5]) == (
        "Jaws 40",
        "photo.pdf",
        b"%PDF-",
    )
    assert (api.delete(address).status_code, api.get(address).status_code) == (204, 404)
    assert api.post(f"{API}/instructions/", named | {"operation": "99"}, format="json").status_code == 409
