import pytest

from shopfloor.link.alerts.sending import send_due_messages
from shopfloor.link.linking import save_route
from tests.bookings.floor import API, do, leave_for_the_night, states
from tests.link.machine import Machine, booked, clamped
from tests.shop import at, plan_now

TERMINAL = "/cells/C1/terminal/"


@pytest.fixture
def told(cell, webhook, settings, mailoutbox):
    """Sends what is due, and gives the subjects so far, once it has seen that the webhook got the same."""
    settings.EMAIL_HOST = "127.0.0.1"
    save_route(cell, "admin", {"emails": ["night@example.com"], "webhook": webhook.address})

    def send():
        send_due_messages()
        assert [mail.body for mail in mailoutbox] == [report["text"] for report in webhook.received]
        return [mail.subject for mail in mailoutbox]

    return send


@pytest.fixture
def night(cell, clock, new_agent):
    """Three loads of two hours are left, and the machine has just begun the first."""
    loads = leave_for_the_night(cell, clock, 120)
    clock.move_to(at("2027-01-11 22:00"))
    cell.loads.filter(state="running").update(started_at=at("2027-01-11 22:00"))
    for load in loads:
        load.refresh_from_db()
    machine = Machine(cell, clock, new_agent())
    machine.loads = loads
    return machine


def expected(api):
    return [entry["expected"] for entry in api.get(f"{API}/floor/").json()["morning"]["loads"]]


def until_morning(machine):
    machine.clock.move_to(at("2027-01-12 06:00"))
    machine.poll()


def test_a_night_that_goes_well_needs_no_form_and_no_message(cell, night, told, api, signed_in):
    for load in night.loads:
        night.start(pallet=load.pallet)
        night.wait(60)
        assert f"The night is running</b>: order {load.name}" in signed_in("viewer").get("/").text
        night.cut(60, pallet=load.pallet)
        night.wait(2)
    night.wait(60)
    assert (states(night.loads), told(), cell.alerts.count()) == (["machined"] * 3, [], 0)
    until_morning(night)
    assert api.get(f"{API}/floor/").json()["morning"] is None


def test_an_alarm_shows_everywhere_goes_out_once_and_fills_in_the_morning(cell, night, told, api, signed_in, webhook):
    first, second, _ = night.loads
    night.cut(120, pallet=first.pallet)
    night.start(pallet=second.pallet)
    night.wait(30)
    night.alarm("401", "Servo <b>X</b>")
    viewer = signed_in("viewer")
    for page in ("/", "/cells/C1/plan/", "/cells/C1/setup/tools/", "/cells/C1/alerts/", f"{TERMINAL}pallets/"):
        assert "alarm: 401 Servo &lt;b&gt;X&lt;/b&gt;.</b> Since 00:30" in viewer.get(page).text, page
    night.wait(9)
    assert told() == []
    for _ in range(3):
        night.wait(2)
        assert told() == ["C1 has stopped"]
    assert webhook.received[0].items() >= {"event": "stopped", "machine": "M1", "kind": "alarm"}.items()

    until_morning(night)
    assert expected(api) == ["stopped halfway", "not run"]
    assert "1 load has booked itself." in viewer.get(TERMINAL).text
    plan_now(cell, "due-date")
    confirmed = do(cell, "confirm-night")
    second.refresh_from_db()
    assert (confirmed.deviation, confirmed.reason, second.minutes_left) == ("stopped", "401 Servo <b>X</b>", 90)
    assert second.stopped_at == at("2027-01-12 00:30")

    night.agent.condition("Normal", "401")
    night.wait(5)
    night.cut(90, pallet=second.pallet)
    assert told() == ["C1 has stopped", "C1: the stop is over"]
    assert booked(cell)[-2:] == [f"start {second.order} 06:05", f"end {second.order} 07:35"]
    assert "alarm" not in viewer.get("/cells/C1/alerts/").text


def test_a_standstill_between_loads_is_told_and_the_rest_is_listed_as_not_run(cell, night, told, api):
    night.cut(120, pallet=night.loads[0].pallet)
    night.wait(4)
    assert not cell.alerts.exists()
    night.wait(20)
    assert (cell.alerts.get().kind, told()) == ("standstill", ["C1 has stopped"])
    until_morning(night)
    assert expected(api) == ["not run", "not run"]
    assert do(cell, "confirm-night").deviation == "stopped"


def test_a_control_that_never_says_completed_fills_in_the_form_with_its_times(cell, night, told, api):
    for load, minutes in zip(night.loads, (115, 125, 110), strict=True):
        night.cut(minutes, pallet=load.pallet, until="READY")
        night.wait(1)
    night.wait(30)
    assert told() == []
    until_morning(night)
    assert expected(api) == ["made"] * 3
    do(cell, "confirm-night")
    night.poll()
    assert [line[-5:] for line in booked(cell, "operator")[1:]] == ["23:55", "23:56", "02:01", "02:02", "03:52"]
    assert not cell.machine_runs.filter(settled=False).exists()


def test_a_link_that_dies_in_the_night_is_told_and_what_it_did_not_see_is_asked(cell, night, told, api):
    night.start(pallet=night.loads[0].pallet)
    night.wait(30)
    night.agent.instead = (503, b"")
    night.wait(15)
    assert told() == ["C1 does not report"]
    until_morning(night)
    assert (expected(api), told()[1:]) == (["unknown"] * 3, ["C1 is left to the operators"])


def test_one_of_two_faults_that_clears_leaves_the_alarm_and_a_warning_is_none(cell, machine, told):
    machine.agent.condition("Warning", "77", "Coolant low")
    machine.poll()
    assert not cell.alerts.exists()
    machine.alarm("401", "Servo")
    machine.alarm("402", "Spindle")
    machine.agent.condition("Normal", "401")
    machine.poll()
    assert (cell.alerts.get().alarm, cell.alerts.get().end) == ("402 Spindle", None)
    machine.agent.condition("Normal")
    machine.wait(5)
    assert (cell.alerts.get().outcome, told()) == ("The alarm is cleared.", [])


def test_an_emergency_stop_over_the_weekend_is_no_alert(cell, machine, told):
    machine.clock.move_to(at("2027-01-16 10:00"))
    machine.say(EmergencyStop="TRIGGERED")
    machine.wait(60)
    assert (machine.link.cause, cell.alerts.count(), told()) == ("alarm", 0, [])


def test_a_breakdown_that_is_booked_is_no_alert(cell, machine):
    clamped(cell, "A")
    plan_now(cell, "due-date")
    machine.wait(6)
    do(cell, "machine-down")
    machine.alarm()
    assert cell.alerts.get().outcome == "An operator has reported it down."


def test_alerts_can_be_kept_for_when_nobody_is_there(cell, machine, told):
    save_route(cell, "admin", {"only_unattended": True})
    machine.alarm()
    machine.wait(60)
    assert told() == []
    machine.wait(13 * 60)
    assert told() == ["C1 has stopped"]


def test_a_webhook_that_fails_is_tried_again_in_order(cell, machine, webhook, signed_in):
    save_route(cell, "admin", {"webhook": webhook.address, "after_minutes": 0})
    webhook.status = 500
    machine.alarm()
    send_due_messages()
    assert "HTTP status 500" in signed_in("admin").get("/cells/C1/setup/link/alerts/").text
    webhook.status = 200
    machine.start()
    send_due_messages()
    assert webhook.received == []
    for _ in range(2):
        machine.wait(1)
        send_due_messages()
    assert [report["event"] for report in webhook.received] == ["stopped", "over"]


def test_the_administrator_sends_a_test(cell, webhook, signed_in):
    form = {"emails": "a@example.com; b@example.com", "webhook": webhook.address, "after_minutes": 5, "try": ""}
    page = signed_in("admin").post("/cells/C1/setup/link/alerts/", form, follow=True).text
    assert ("Webhook: the test was sent" in page, "E-mail: No mail server is set" in page) == (True, True)
    assert ([report["event"] for report in webhook.received], len(cell.alert_route.emails)) == (["test"], 2)
    assert "key=1" not in cell.actions.first().text


@pytest.mark.parametrize(
    ("pause", "time", "alerts"),
    [("WAIT", "08:00", 0), ("WAIT", "23:00", 0), ("PROGRAM_STOPPED", "08:00", 0), ("PROGRAM_STOPPED", "23:00", 1)],
)
def test_a_pause_in_the_program_is_a_stop_only_where_nobody_is_there_to_end_it(cell, machine, pause, time, alerts):
    machine.clock.move_to(at(f"2027-01-11 {time}"))
    clamped(cell, "A", "P1")
    machine.cut(20, "P1", until=pause)
    machine.wait(15)
    assert cell.alerts.count() == alerts

    machine.alarm()
    assert cell.alerts.get().kind == "alarm"
