import pytest

from shopfloor.models import Pulse, Replication, Study
from shopfloor.office.what_if.pages import offered
from shopfloor.runs.pulses import note_pulse
from shopfloor.tasks import replicate

PAGE, API = "/cells/C1/what-if/", "/api/v1/cells/C1/studies/"
FORM = {"amount": 2, "demand": 30, "days": 10, "replications": 3}
POLL = {"HX-Request": "true"}


def work():
    for pk in Replication.objects.values_list("pk", flat=True):
        replicate(pk)


def test_the_planner_asks_watches_and_reads_the_answer(busy_cell, signed_in, quick_simulation):
    planner = signed_in("planner")
    address = planner.post(f"{PAGE}?change=pallet-places", FORM).url
    assert "Waiting to simulate" in planner.get(address).text
    replicate(Replication.objects.first().pk)
    assert "33%" in planner.get(address, headers=POLL).text
    work()
    assert planner.get(address, headers=POLL)["HX-Refresh"] == "true"
    answer = signed_in("viewer").get(address).text
    assert "With 2 more pallet places, the cell cuts 2.0 hours a day more" in answer
    assert answer.count("<svg") == 7
    assert address in planner.get(PAGE).text


def test_an_operator_at_night_is_not_blamed_for_the_unattended_hours(busy_cell, signed_in, api, quick_simulation):
    planner = signed_in("planner")
    address = planner.post(f"{PAGE}?change=night-shift", FORM).url
    work()
    answer = planner.get(address).text
    assert "Spindle hours a day" in answer
    assert "Unattended hours" not in answer
    night = api.get(f"/api/v1/cells/C1/studies/{Study.objects.get().pk}/").json()["findings"]["measures"]["night_hours"]
    assert (night["difference"]["high"] < 0, night["verdict"]) == (True, "neither better nor worse")


@pytest.mark.parametrize("change", offered(has_faces=False))
def test_each_change_can_be_asked_as_the_form_offers_it(busy_cell, signed_in, change):
    planner = signed_in("planner")
    form = planner.get(PAGE, {"change": change}).context["form"]
    planner.post(f"{PAGE}?change={change}", {field.name: field.value() or "B" for field in form})
    assert Study.objects.get().kind == change


def test_the_advice_on_permanent_tools_can_be_simulated(busy_cell, signed_in, quick_simulation):
    busy_cell.tools.filter(code="T2").update(permanent=True)
    planner = signed_in("planner")
    address = planner.post(f"{PAGE}?change=magazine", FORM).url
    work()
    assert '<th scope="row">T3</th>' in planner.get(address).text
    planner.post(f"{address}try-advice/")
    study = Study.objects.first()
    assert [tool.id for tool in study.change.applied_to(study.scenario).tools if tool.permanent] == ["T3"]


def test_the_page_says_what_is_wrong(cell, signed_in):
    assert "Import orders" in signed_in("planner").get(PAGE).text


def test_a_change_that_changes_nothing_is_explained(busy_cell, signed_in):
    response = signed_in("planner").post(f"{PAGE}?change=night-shift", FORM | {"amount": 0})
    assert (response.status_code, Study.objects.count()) == (422, 0)
    assert "That is how the cell is today" in response.text


def test_a_study_says_that_its_worker_is_gone_and_can_be_cancelled(busy_cell, signed_in):
    planner = signed_in("planner")
    address = planner.post(f"{PAGE}?change=magazine", FORM).url
    note_pulse(Pulse.Job.STUDIES, state=Pulse.State.STOPPED)
    assert "has stopped" in planner.get(address).text
    assert "was cancelled" in planner.post(f"{address}cancel/", follow=True).text


def test_the_api_runs_a_study(busy_cell, api, quick_simulation):
    response = api.post(API, {"change": "pallet-places"}, format="json")
    assert (response.status_code, response.data["amount"], response.data["demand"]) == (202, 2, 3)
    address = f"{API}{response.data['id']}/"
    assert api.get(address).json()["findings"] is None
    work()
    found = api.get(address).json()["findings"]
    assert found["measures"]["spindle_hours"]["difference"] == {"mean": 1, "low": 1, "high": 1}
    assert found["keeps_up"]
    assert [study["status"] for study in api.get(API).json()["results"]] == ["done"]
    assert api.post(f"{address}cancel/").status_code == 409


@pytest.mark.parametrize(
    ("body", "cause"),
    [
        ({}, "change"),
        ({"change": "magazine", "amount": 10**30}, "from 1 to 500"),
        ({"change": "magazine", "demand": "NaN"}, "demand"),
        ({"change": "magazine", "replications": 1}, "replications"),
        ({"change": "magazine", "days": 0}, "days"),
        ({"change": "fixture", "fixture": "Z"}, "A, B"),
        ({"change": "permanent-tools", "tools": ["Z"]}, "no tool Z"),
        ({"change": "workload-limit", "amount": 40}, "nothing to compare"),
    ],
)
def test_the_api_names_what_is_wrong_with_a_question(busy_cell, api, body, cause):
    response = api.post(API, body, format="json")
    assert (response.status_code, Study.objects.count()) == (400, 0)
    assert cause in response.data["detail"]
