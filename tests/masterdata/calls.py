"""Short ways to address the cell C1 and to read what came of a call."""

from django.contrib.messages import get_messages

API = "/api/v1/cells/C1/"
SETUP = "/cells/C1/setup/"


def notices(response):
    return " ".join(str(message) for message in get_messages(response.wsgi_request))


def last_action(cell):
    action = cell.actions.first()
    return action.who, action.text


def replans(cell):
    return list(cell.plan_runs.values_list("reason", flat=True))
