import pytest

from tests.bookings.floor import do, load_of, work
from tests.masterdata.calls import API, SETUP, last_action, replans
from tests.shop import make_order, make_released, operation

MACHINES = f"{API}machines/"


def codes(api):
    return [machine["code"] for machine in api.get(MACHINES).json()["results"]]


def test_a_machine_is_added_changed_and_deleted(cell, api):
    assert api.post(MACHINES, {"code": "M3", "magazine_slots": 40}).status_code == 201
    assert api.patch(f"{MACHINES}M3/", {"permanent_tools": ["T8"]}).json()["permanent_tools"] == ["T8"]
    assert codes(api) == ["M1", "M2", "M3"]
    assert api.delete(f"{MACHINES}M3/").status_code == 204
    assert (codes(api), last_action(cell)) == (["M1", "M2"], ("mapics", "Deleted machine M3"))


def test_the_first_machine_is_the_cells_own_magazine(cell, api):
    api.patch(f"{MACHINES}M1/", {"code": "Left", "magazine_slots": 9})
    assert (api.get(API).json()["magazine_slots"], codes(api)) == (9, ["Left", "M2"])
    assert api.get(f"{MACHINES}M2/").json()["magazine_slots"] == 6


def test_the_page_adds_a_machine_and_asks_for_a_new_plan(cell, signed_in):
    make_released(cell, "A")
    form = {"code": "M3", "magazine_slots": 30, "workload_limit_hours": 20}
    page = signed_in("admin").post(f"{SETUP}machines/new/", form, follow=True)
    assert page.redirect_chain
    assert "M3" in page.text
    assert replans(cell) == ["Machine M3 added"]


@pytest.mark.parametrize(
    ("values", "cause"),
    [
        ({"code": "m1"}, "exists already"),
        ({"permanent_tools": ["NONE"]}, "no tool NONE"),
        ({"magazine_slots": 1}, "M2"),
    ],
)
def test_a_machine_that_cannot_be_is_refused(cell, api, values, cause):
    before = api.get(MACHINES).json()
    refusal = api.patch(f"{MACHINES}M2/", values)
    assert (refusal.status_code in (400, 409), api.get(MACHINES).json()) == (True, before)
    assert cause in refusal.text


def test_a_machine_stays_while_work_depends_on_it(cell, api):
    def refusal(code):
        return api.delete(f"{MACHINES}{code}/").json()["detail"]

    assert "first machine" in refusal("M1")
    order = make_released(cell, "A", operations=[operation(tools=["T3"])])
    work(order, "clamp")
    do(cell, "work", kind="start_load", load=load_of(order).pk, machine="M2")
    assert "it is cutting" in refusal("M2")
    make_order(cell, "B", operations=[operation(machines=("M2",))])
    assert "I-B" in refusal("M2")
    assert "I-B" in api.patch(f"{MACHINES}M2/", {"code": "Right"}).json()["detail"]


def test_what_a_deleted_machine_cut_is_not_put_down_to_the_next(cell, api):
    order = make_released(cell, "A", operations=[operation(tools=["T3"])])
    work(order, "clamp")
    do(cell, "work", kind="start_load", load=load_of(order).pk, machine="M2")
    work(order, "end_load unclamp")
    api.delete(f"{MACHINES}M2/")
    api.post(MACHINES, {"code": "M3", "magazine_slots": 6})
    assert api.get(f"{API}bookings/?machine=M3").json()["results"] == []
    assert api.get(f"{API}results/").status_code == 200
