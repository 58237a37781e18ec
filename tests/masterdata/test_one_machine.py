"""A cell with one machine is not troubled with the idea of several."""

import pytest

from tests.bookings.floor import work
from tests.masterdata.calls import API
from tests.shop import make_released, plan_now


@pytest.fixture
def cell(cell):
    make_released(cell, "B")
    work(make_released(cell, "A"), "clamp start_load end_load unclamp")
    plan_now(cell)
    return cell


def test_no_reply_names_it(cell, api):
    resources = (
        "floor floor/steps magazine loads bookings events plans/current release capacity results items tool-needs"
    )
    replies = {name: api.get(f"{API}{name}/") for name in resources.split()}
    assert {reply.status_code for reply in replies.values()} == {200}
    assert [name for name, reply in replies.items() if '"machine"' in reply.text or '"machines"' in reply.text] == []


def test_no_page_of_the_daily_work_names_it(cell, signed_in):
    client = signed_in("planner")
    pages = "plan plan/matrix plan/timeline release capacity results tool-room terminal terminal/magazine terminal/log"
    assert [page for page in pages.split() if ">M1<" in client.get(f"/cells/C1/{page}/").text] == []
