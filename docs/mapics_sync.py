#!/usr/bin/env python3
"""Send the daily list to fmccell, then fetch the events that are new. Needs only Python 3.8.

    FMCCELL_URL=http://fmccell:8000/api/v1/cells/FMC/ FMCCELL_TOKEN=... mapics_sync.py events.csv [orders.csv]

The last event in events.csv says where to go on, so a run that breaks off neither loses nor repeats one.
"""

import csv
import json
import os
import sys
from datetime import datetime
from pathlib import Path
from urllib.error import HTTPError
from urllib.request import Request, urlopen

COLUMNS = ["id", "kind", "at", "order", "item", "details"]


class Refused(Exception):
    pass


def call(path, body=None):
    address = os.environ["FMCCELL_URL"].rstrip("/") + "/" + path
    request = Request(address, body, {"Authorization": "Token " + os.environ["FMCCELL_TOKEN"]})
    try:
        with urlopen(request, timeout=300) as reply:
            return json.load(reply)
    except HTTPError as error:
        if error.headers.get_content_type() != "application/json":
            raise
        failure = json.load(error)
        rows = [f"row {fault.get('row')}, {fault['field']}: {fault['message']}" for fault in failure["errors"]]
        raise Refused("\n".join([failure["detail"], *rows])) from None


def stored_events(path):
    if not path.exists():
        return []
    with path.open(newline="", encoding="utf-8") as file:
        return list(csv.DictReader(file))


def check_last(events):
    """A database that was put back from a snapshot may have given the last id to another event since."""
    if len(events) > 1:
        call(f"events/?limit=1&after={events[-1]['id']}")  # The site's own refusal says more.
        again = call(f"events/?limit=1&after={events[-2]['id']}")["results"]
        if identity(again[0]) != identity(events[-1]):
            raise Refused(f"Event {events[-1]['id']} is not the one stored here: the site was restored.")


def identity(event):
    moment = datetime.fromisoformat(event["at"].replace("Z", "+00:00"))  # The cell's time zone may have changed.
    return str(event["id"]), event["kind"], event["order"], moment


def poll(path):
    events = stored_events(path)
    check_last(events)
    known, more = len(events), True
    while more:
        page = call(f"events/?after={events[-1]['id'] if events else 0}")
        for event in page["results"]:
            fixed = {name: event.pop(name, "") for name in COLUMNS[:-1]}
            events.append({**fixed, "details": json.dumps(event)})
        more = page["more"]
    draft = path.with_name(path.name + ".new")
    with draft.open("w", newline="", encoding="utf-8") as file:
        writer = csv.DictWriter(file, COLUMNS)
        writer.writeheader()
        writer.writerows(events)
    draft.replace(path)  # All or nothing, also for whoever is reading the file.
    print("New events:", len(events) - known)


def send(path):
    """A few bad rows do not keep the others out. Their orders stay as they were, and the planner is told too."""
    report = call("imports/orders/?skip_bad_rows=1", path.read_bytes())
    print("Orders:", report["summary"])
    for fault in report["faults"]:
        print(f"row {fault['row']}, {fault['column']}: {fault['cause']}", file=sys.stderr)


def main(events, orders=None):
    try:
        if orders:
            send(Path(orders))
    finally:
        poll(Path(events))  # Also after a refused list: what the cell has made is still news.


if __name__ == "__main__":
    if len(sys.argv) not in (2, 3) or not {"FMCCELL_URL", "FMCCELL_TOKEN"} <= set(os.environ):
        sys.exit(__doc__)
    try:
        main(*sys.argv[1:])
    except (Refused, OSError) as failure:
        sys.exit(str(failure))
