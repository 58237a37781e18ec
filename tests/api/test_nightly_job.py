"""The administrator's page is run as it is written, against a live server."""

import csv
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from planning.access.tokens import issue_token
from planning.changes import locked, publish
from tests.imports.files import ORDER_HEADER, SAMPLES, lines

DOCS = Path(__file__).parents[2] / "docs"


@pytest.fixture
def run(live_server, cell, users, tmp_path):
    shutil.copyfile(SAMPLES / "orders-mapics-ebcdic.txt", tmp_path / "orders.csv")
    environment = {
        "PATH": os.environ["PATH"],
        "FMCCELL_URL": f"{live_server.url}/api/v1/cells/C1",
        "FMCCELL_TOKEN": issue_token(users["mapics"], "Nightly job", cell, import_only=True),
    }
    return lambda *command: subprocess.run(command, cwd=tmp_path, env=environment, capture_output=True, text=True)


def sync(run):
    return run(sys.executable, DOCS / "mapics_sync.py", "events.csv", "orders.csv")


def announce(cell, count):
    order = cell.orders.first()
    with locked(cell):
        for _ in range(count):
            publish(cell, "load_done", order)


@pytest.mark.skipif(not shutil.which("curl"), reason="needs curl")
@pytest.mark.parametrize("https", [False, True])
def test_the_one_curl_feeds_the_cell_or_fails(cell, run, settings, https):
    settings.SECURE_SSL_REDIRECT = https
    command = re.search(r"```sh\n(curl .*?)```", (DOCS / "mapics-and-api.md").read_text("utf-8"), re.DOTALL)[1]
    assert (run("sh", "-c", command).returncode, cell.orders.count()) == ((22, 0) if https else (0, 4))


def test_the_script_sends_the_list_and_stores_each_event_once(cell, run, tmp_path):
    assert sync(run).stdout == "Orders: 4 added.\nNew events: 0\n"
    announce(cell, 501)
    assert sync(run).stdout == "Orders: 4 unchanged.\nNew events: 501\n"

    announce(cell, 1)
    (tmp_path / "orders.csv").write_bytes(lines(ORDER_HEADER, "M1,A,x,1270114"))
    refused = sync(run)
    assert (refused.returncode, refused.stdout) == (1, "New events: 1\n")
    assert 'row 2, quantity: "x" is not a number' in refused.stderr
    stored = list(csv.DictReader((tmp_path / "events.csv").read_text().splitlines()))
    assert [(event["id"], event["order"]) for event in stored] == [(str(n), "M001230") for n in range(1, 503)]


def test_the_script_brings_in_a_list_without_its_bad_row(cell, run, tmp_path):
    (tmp_path / "orders.csv").write_bytes(lines(ORDER_HEADER, *(f"M00123{n},A,{n or 'x'},1270114" for n in range(4))))
    rest = sync(run)
    assert (rest.returncode, "Order M001230 stays as before" in rest.stdout) == (0, True)
    assert 'row 2, quantity: "x" is not a number' in rest.stderr


@pytest.mark.parametrize("since", [0, 5], ids=["behind", "caught up"])
def test_the_script_fails_on_a_database_that_was_put_back_until_its_lost_events_are_dropped(cell, run, tmp_path, since):
    sync(run)
    announce(cell, 4)
    sync(run)
    cell.events.filter(number__gt=2).delete()
    with locked(cell):
        for _ in range(since):
            publish(cell, "finished", cell.orders.last())
    refused = sync(run)
    assert (refused.returncode, "the site was restored" in refused.stderr) == (1, True)

    events = tmp_path / "events.csv"
    events.write_text("".join(events.read_text().splitlines(keepends=True)[:3]))
    assert f"New events: {since}" in sync(run).stdout
