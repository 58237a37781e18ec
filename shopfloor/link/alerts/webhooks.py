"""Posts a report in the form that the chosen service takes.

Apprise would bring more services, but it calls them past our limits on addresses, proxies, time and size.
"""

import html
import json
import re
from collections.abc import Callable
from http import HTTPStatus
from typing import Any

from planning.rulebook.saying import say
from shopfloor.link.alerts.reports import Report
from shopfloor.models import AlertRoute
from shopfloor.mtconnect.transport import LinkFault, Unconfirmed, checked, request

Service = AlertRoute.Service
Post = tuple[str, dict[str, Any]]  # Where to, and what.
NTFY_USUAL, NTFY_HIGH = 3, 4
# With status 200: a web page where the service should be, and how Teams' older connectors refuse.
REFUSAL = re.compile(rb"\A\s*<|Microsoft Teams endpoint returned HTTP error")


def check_webhook(address: str, service: str) -> None:
    checked(address)
    if service == Service.NTFY:
        _root_and_topic(address)


def post_report(address: str, service: str, report: Report, seconds: float) -> None:
    target, body = FORMS[service](address, report)
    answer = request(target, json.dumps(body).encode(), seconds)
    if not 200 <= answer.status < 300:
        fault = Unconfirmed if answer.status == HTTPStatus.GATEWAY_TIMEOUT else LinkFault
        raise fault(say("link.webhook_refused", status=answer.status))
    if service != Service.JSON and REFUSAL.search(answer.body):
        raise LinkFault(say("link.webhook_not_taken", service=Service(service).label))


def _for_teams(address: str, report: Report) -> Post:
    """A TextBlock would read an alarm's text as Markdown."""
    title = {"type": "TextRun", "text": report["title"], "weight": "bolder", "size": "large"}
    text = {"type": "TextRun", "text": report["text"]}
    card = {
        "$schema": "http://adaptivecards.io/schemas/adaptive-card.json",
        "type": "AdaptiveCard",
        "version": "1.2",
        "body": [{"type": "RichTextBlock", "inlines": [run]} for run in (title, text)],
    }
    attachment = {"contentType": "application/vnd.microsoft.card.adaptive", "contentUrl": None, "content": card}
    return address, {"type": "message", "attachments": [attachment]}


def _for_slack(address: str, report: Report) -> Post:
    return address, {"text": html.escape(f"{report['title']}\n{report['text']}", quote=False), "mrkdwn": False}


def _for_ntfy(address: str, report: Report) -> Post:
    root, topic = _root_and_topic(address)
    priority = NTFY_HIGH if report["event"] == "stopped" else NTFY_USUAL
    return root, {"topic": topic, "title": report["title"], "message": report["text"], "priority": priority}


def _root_and_topic(address: str) -> tuple[str, str]:
    """ntfy reads JSON only at its root. At the topic's own address it would show it."""
    parts = checked(address)
    folder, _, topic = parts.path.rstrip("/").rpartition("/")
    if not re.fullmatch("[-_A-Za-z0-9]{1,64}", topic):
        raise LinkFault(say("link.no_ntfy_topic"))
    return parts._replace(path=f"{folder}/").geturl(), topic


FORMS: dict[str, Callable[[str, Report], Post]] = {
    Service.JSON: lambda address, report: (address, report),
    Service.TEAMS: _for_teams,
    Service.SLACK: _for_slack,
    Service.NTFY: _for_ntfy,
}
