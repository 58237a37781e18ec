import time
from datetime import timedelta
from threading import Thread

import pytest
from django.db import OperationalError, connection
from django.utils import timezone

from fmccell import environment
from fmccell import settings as product
from planning.masterdata.cells import delete_machine
from shopfloor.link.alerts import sending
from shopfloor.link.alerts.sending import send_due_messages
from shopfloor.link.linking import delete_link, save_link, save_route
from shopfloor.link.service import LinkService
from shopfloor.models import AlertMessage
from tests.bookings.floor import do
from tests.link.machine import Machine
from tests.link.receivers import MailServer, running
from tests.shop import add_machine

PAGE = "/cells/C1/setup/link/alerts/"
ANN, BOB = "ann@example.com", "bob@example.com"
STOPPED, OVER = "C1 has stopped", "C1: the stop is over"


@pytest.fixture
def post(cell, settings):
    with running(MailServer()) as server:
        settings.EMAIL_BACKEND = product.EMAIL_BACKEND
        settings.EMAIL_HOST, settings.EMAIL_PORT = server.server_address
        save_route(cell, "admin", {"emails": [ANN, BOB], "after_minutes": 0})
        yield server


@pytest.fixture
def hook(cell, webhook):
    save_route(cell, "admin", {"webhook": webhook.address, "after_minutes": 0})
    return webhook


@pytest.fixture
def shown(signed_in):
    return lambda: signed_in("admin").get(PAGE).text


def keep_trying(clock):
    for _ in range(10):
        send_due_messages()
        clock.shift(timedelta(minutes=70))


def test_a_refused_recipient_is_named_and_tried_again_alone(machine, post, shown):
    post.replies[BOB] = "450 Secret"
    machine.alarm()
    send_due_messages()
    assert (AlertMessage.objects.get().sent_at, post.subjects(BOB)) == (None, [])
    assert f"refused {BOB} (450). {ANN} has it." in shown()
    assert "Secret" not in shown()
    post.replies.clear()
    keep_trying(machine.clock)
    assert (post.subjects(ANN), post.subjects(BOB)) == ([STOPPED], [STOPPED])
    assert AlertMessage.objects.get().sent_at


def test_a_recipient_who_stays_refused_keeps_nobody_from_hearing_of_the_end(machine, post):
    post.replies[BOB] = "550 Unknown"
    machine.alarm()
    send_due_messages()
    machine.start()
    send_due_messages()
    assert post.subjects(ANN) == [STOPPED, OVER]
    post.replies.clear()
    keep_trying(machine.clock)
    assert (post.subjects(ANN), post.subjects(BOB)) == ([STOPPED, OVER], [OVER])


@pytest.mark.parametrize(
    ("replies", "cause"),
    [
        ({"RCPT": "550 No"}, f"refused {ANN} (550), {BOB} (550)"),
        ({BOB: "421 Closing"}, f"refused {BOB} (421)"),
        ({"MAIL": "553 No"}, "refused the sender (553)"),
        ({"AUTH": "535 No"}, "refused the user name or password (535)"),
        ({".": "554 Spam"}, "did not take it (554)"),
        ({"DATA": ""}, "broke off"),
    ],
)
def test_a_mail_that_is_not_taken_says_why_and_goes_once_it_is(machine, post, settings, replies, cause):
    settings.EMAIL_HOST_USER = settings.EMAIL_HOST_PASSWORD = "cell"
    post.replies = dict(replies)
    machine.alarm()
    for _ in range(3):
        send_due_messages()
        machine.wait(5)
    assert cause in AlertMessage.objects.get(sent_at=None).trouble
    post.replies.clear()
    send_due_messages()
    assert [recipients for recipients, _ in post.mails] == [[ANN, BOB]]


def test_a_mail_server_that_is_slow_to_confirm_gets_one_copy(machine, post, settings):
    settings.EMAIL_TIMEOUT, post.delay = 0.1, 0.2
    machine.alarm()
    keep_trying(machine.clock)
    assert (post.subjects(ANN), AlertMessage.objects.get().trouble) == ([STOPPED], "")


def test_a_webhook_that_is_slow_to_confirm_gets_one_copy(machine, hook, monkeypatch):
    machine.alarm()
    monkeypatch.setattr("shopfloor.mtconnect.transport.MOST_SECONDS", 0.1)
    hook.delay = 0.2
    keep_trying(machine.clock)
    assert (len(hook.received), AlertMessage.objects.get().trouble) == (1, "")


@pytest.mark.parametrize("reply", ["", "500 What"])
def test_a_bad_goodbye_does_not_undo_a_mail(machine, post, reply):
    post.replies["QUIT"] = reply
    machine.alarm()
    keep_trying(machine.clock)
    assert (post.subjects(ANN), AlertMessage.objects.get().trouble) == ([STOPPED], "")


@pytest.mark.parametrize(("replies", "delay"), [({".": ""}, 0), ({}, 2)])
def test_a_mail_that_is_never_confirmed_is_repeated_once(machine, post, shown, monkeypatch, replies, delay):
    monkeypatch.setattr(sending, "PATIENCE_SECONDS", 0.4)
    post.replies, post.delay = replies, delay
    machine.alarm()
    keep_trying(machine.clock)
    first, second = (mail["Message-ID"] for _, mail in post.mails)
    assert (first, AlertMessage.objects.get().sent_at, "not confirmed" in shown()) == (second, None, True)


@pytest.mark.parametrize(("status", "delay"), [(None, 0), (200, 2), (504, 0), (302, 0)])
def test_a_post_that_is_never_confirmed_is_repeated_once(machine, hook, monkeypatch, status, delay):
    monkeypatch.setattr(sending, "PATIENCE_SECONDS", 0.3)
    hook.status, hook.delay = status, delay
    machine.alarm()
    keep_trying(machine.clock)
    assert (len(hook.received), AlertMessage.objects.get().sent_at) == (2, None)


@pytest.mark.django_db(transaction=True)
def test_a_slow_message_holds_up_no_other_and_is_not_taken_by_a_second_process(machine, post, hook):
    def other_process():
        send_due_messages()
        connection.close()

    post.delay, other = 0.7, Thread(target=other_process)
    machine.alarm()
    other.start()
    while not (post.mails and AlertMessage.objects.exclude(sent_at=None).exists()) and other.is_alive():
        time.sleep(0.01)
    assert AlertMessage.objects.exclude(sent_at=None).get().channel == "webhook"
    machine.clock.shift(90)
    send_due_messages()
    other.join()
    assert (post.subjects(ANN), len(hook.received)) == ([STOPPED], 1)


@pytest.mark.django_db(transaction=True)
def test_a_database_that_is_busy_after_the_sending_causes_no_second_copy(machine, hook, monkeypatch):
    faults = [OperationalError("database is locked")]

    def busy_once(execute, sql, *more):
        if faults and hook.received:
            raise faults.pop()
        return execute(sql, *more)

    monkeypatch.setattr(sending, "DATABASE_PAUSE_SECONDS", 0)
    machine.alarm()
    with connection.execute_wrapper(busy_once):
        keep_trying(machine.clock)
    assert (faults, len(hook.received)) == ([], 1)


@pytest.mark.parametrize("mechanism", ["PLAIN", "LOGIN"])
def test_a_password_may_have_umlauts(machine, post, settings, mechanism):
    settings.EMAIL_HOST_USER, settings.EMAIL_HOST_PASSWORD, post.mechanism = "jörg", "Fräse€", mechanism
    machine.alarm()
    send_due_messages()
    assert (post.accounts, post.subjects(ANN)) == ([["jörg".encode(), "Fräse€".encode()]], [STOPPED])


@pytest.mark.parametrize(
    ("typed", "meant"), [("Fr%C3%A4se", "Fräse"), ("Fräse", "Fräse"), ("12/a#b?c@[d", "12/a#b?c@[d"), ("a:b", "a:b")]
)
def test_a_password_is_read_from_the_mail_url_as_it_is_meant(monkeypatch, typed, meant):
    monkeypatch.setenv("FMCCELL_MAIL_URL", f"smtp+tls://cell@example.com:{typed}@mail.invalid")
    assert environment.mail_server() == ("smtp+tls", "mail.invalid", 587, "cell@example.com", meant)


@pytest.mark.parametrize("name", ["Miller, Works 2", "Müller, Werk 2: Fräserei (Halle 3); " * 3 + "Nacht"])
@pytest.mark.parametrize("form", ["{} <cell@example.com>", '"{}" <cell@example.com>'])
def test_the_sender_may_have_any_name(machine, post, settings, name, form):
    settings.DEFAULT_FROM_EMAIL = form.format(name)
    machine.alarm()
    send_due_messages()
    (sender,) = post.mails[0][1]["From"].addresses
    assert (sender.display_name, sender.addr_spec) == (name, "cell@example.com")


def test_a_sender_that_is_no_address_is_named_and_the_webhook_still_goes(machine, post, hook, settings, shown):
    settings.DEFAULT_FROM_EMAIL = f"{ANN}, {BOB}"
    assert "FMCCELL_MAIL_FROM must" in shown()
    machine.alarm()
    send_due_messages()
    assert ("FMCCELL_MAIL_FROM must" in AlertMessage.objects.first().trouble, len(hook.received)) == (True, 1)


def test_each_address_gets_one_mail_however_it_is_written(cell, machine, post):
    save_route(cell, "admin", {"emails": [ANN, ANN.upper(), "bob@müller.example"]})
    post.replies["bob@xn--mller-kva.example"] = "550 No"
    machine.alarm()
    keep_trying(machine.clock)
    assert ([recipients for recipients, _ in post.mails], AlertMessage.objects.get().reached) == ([[ANN]], [ANN])


def test_a_message_to_nobody_is_not_sent(cell, machine, post, hook):
    machine.alarm()
    save_route(cell, "admin", {"emails": [], "webhook": ""})
    send_due_messages()
    assert list(AlertMessage.objects.values_list("sent_at", "trouble")) == [(None, "No address is set.")] * 2


def test_an_unforeseen_error_costs_one_try_of_one_message(machine, post, hook, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr("smtplib.SMTP.mail", lambda *_: 1 / 0)
        machine.alarm()
        send_due_messages()
    assert ("ZeroDivisionError" in AlertMessage.objects.first().trouble, len(hook.received)) == (True, 1)
    machine.wait(1)
    send_due_messages()
    assert post.subjects(ANN) == [STOPPED]


def test_the_trial_says_who_was_refused_and_when_there_is_nobody(post, signed_in):
    post.replies[BOB], admin, form = "550 No", signed_in("admin"), {"after_minutes": 5, "try": ""}
    page = admin.post(PAGE, form | {"emails": f"{ANN}, {BOB}"}, follow=True).text
    assert (f"refused {BOB} (550)" in page, "the test was sent" in page) == (True, False)
    assert "No address is set" in admin.post(PAGE, form, follow=True).text


def sent_to(service, machine, hook):
    save_route(machine.cell, "admin", {"service": service})
    machine.alarm("7", "*Tür* <!here> & [x](y)")
    send_due_messages()
    return hook.received[0]


TEXT = "C1 has stopped with an alarm: 7 *Tür* <!here> & [x](y). Since Mon 08:00."


def test_the_json_is_as_it_was_released(cell, machine, hook):
    alert = {"event": "stopped", "title": STOPPED, "text": TEXT, "cell": "C1", "machine": "M1", "kind": "alarm"}
    report, stored = sent_to(cell.alert_route.service, machine, hook), cell.alerts.get()
    assert report == alert | {"alert": stored.pk, "alarm": stored.alarm, "start": stored.start.isoformat(), "end": None}


def test_teams_gets_an_adaptive_card_without_markdown(machine, hook):
    hook.status = 202
    message = sent_to("teams", machine, hook)
    (attachment,) = message["attachments"]
    assert (message["type"], attachment["contentType"]) == ("message", "application/vnd.microsoft.card.adaptive")
    runs = [(block["type"], run["text"]) for block in attachment["content"]["body"] for run in block["inlines"]]
    assert runs == [("RichTextBlock", STOPPED), ("RichTextBlock", TEXT)]
    assert AlertMessage.objects.get().sent_at


def test_slack_gets_text_that_calls_nobody(machine, hook):
    text = f"{STOPPED}\nC1 has stopped with an alarm: 7 *Tür* &lt;!here&gt; &amp; [x](y). Since Mon 08:00."
    assert sent_to("slack", machine, hook) == {"text": text, "mrkdwn": False}


def test_ntfy_gets_its_topic_at_the_root_and_keeps_its_key(machine, hook):
    assert sent_to("ntfy", machine, hook) == {"topic": "hook", "title": STOPPED, "message": TEXT, "priority": 4}
    assert hook.paths == ["/?key=1"]


@pytest.mark.parametrize(
    ("service", "body"),
    [("teams", b"Microsoft Teams endpoint returned HTTP error 429"), ("ntfy", b"<!DOCTYPE html><p>Sign in")],
)
def test_a_refusal_with_status_200_is_a_refusal(machine, hook, service, body):
    hook.body = body
    sent_to(service, machine, hook)
    assert AlertMessage.objects.get(sent_at=None).due_at


def test_a_form_without_a_service_keeps_it_and_ntfy_needs_a_topic(cell, hook, signed_in):
    admin, form = signed_in("admin"), {"webhook": hook.address, "after_minutes": 5}
    admin.post(PAGE, form | {"service": "ntfy"})
    refused = admin.post(PAGE, form | {"webhook": hook.address.replace("hook", "")})
    cell.refresh_from_db()
    assert (refused.status_code, "end in the topic" in refused.text) == (422, True)
    assert (cell.alert_route.service, cell.alert_route.webhook) == ("ntfy", hook.address)


@pytest.mark.parametrize("is_deleted", [True, False])
def test_a_stop_is_not_over_because_its_link_goes(cell, machine, hook, new_agent, is_deleted):
    machine.alarm()
    if is_deleted:
        delete_link(cell, "admin", cell.machines[0])
    else:
        save_link(cell, "admin", cell.machines[0], {"address": new_agent().address})
    send_due_messages()
    assert [(report["event"], report["end"]) for report in hook.received] == [("stopped", None), ("unwatched", None)]
    assert hook.received[1]["title"] == "C1 is no longer watched"
    assert not cell.alerts.filter(end=None).exists()


def test_a_stop_is_not_over_because_its_machine_is_deleted(cell, clock, hook, new_agent):
    second = add_machine(cell)
    Machine(cell, clock, new_agent(), number=2).alarm()
    send_due_messages()
    delete_machine(cell, "planner", second)
    keep_trying(clock)
    assert [report["event"] for report in hook.received] == ["stopped"]


def test_a_stop_is_not_over_because_it_is_reported(cell, machine, hook):
    machine.alarm()
    do(cell, "machine-down")
    machine.wait(1)
    send_due_messages()
    assert (hook.received[1]["event"], hook.received[1]["title"]) == ("over", "C1 is left to the operators")


def test_what_is_due_goes_out_after_a_restart_with_no_link_left(cell, machine, hook, monkeypatch):
    machine.alarm()
    delete_link(cell, "admin", cell.machines[0])
    service = LinkService()
    monkeypatch.setattr(service.messenger, "start", service.messenger.job)
    service.pulse()
    assert not AlertMessage.objects.filter(due_at__lte=timezone.now()).exists()
    assert len(hook.received) == 2
