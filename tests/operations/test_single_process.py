"""The default set-up: one process, SQLite, and no Redis."""

import json
import os
import shutil
import signal
import socket
import sqlite3
import sys
from contextlib import closing
from http.client import HTTPConnection

import pytest

from tests.operations.example_site import API, Example
from tests.operations.processes import CHECKOUT, eventually, free_port

pytestmark = pytest.mark.standalone


@pytest.mark.long
def test_a_restart_finishes_the_run_under_way_and_the_one_queued_behind_it(site, furnished):
    shutil.copytree(furnished.folder / "data", site.folder / "data")

    def search_for(seconds):
        with closing(sqlite3.connect(site.folder / "data/fmccell.sqlite3", timeout=20)) as database, database:
            database.execute("UPDATE planning_cell SET search_seconds = ?", [seconds])

    web = site.serve()
    web.said("engine is ready", seconds=600)
    example = Example(site, furnished.token)
    example.outcome(example.ask_for_plan())
    example.book_next_task()
    example.settle()
    search_for(300)
    running = example.ask_for_plan("best")
    eventually(lambda: example.run(running)["progress"])
    queued, booked = example.ask_for_plan(), example.bookings()
    web.crash()
    search_for(0.2)
    eventually(lambda: not site.listens())

    web = site.serve()
    assert (example.outcome(running), example.outcome(queued)) == ("superseded", "done")
    assert example.bookings() == booked
    eventually(lambda: set(example.health().values()) == {"ok"})
    assert web.stop() == 0
    assert {path.name for path in site.folder.iterdir() if path.suffix != ".log"} == {"data"}
    assert "Traceback" not in web.log.read_text()


@pytest.mark.long
def test_a_web_process_that_dies_is_replaced_and_plans_and_forecasts_again(site, furnished):
    shutil.copytree(furnished.folder / "data", site.folder / "data")
    web = site.serve()
    example = Example(site, furnished.token)
    (first,) = eventually(web.children)
    os.kill(first, signal.SIGKILL)
    eventually(lambda: web.children() not in ([], [first]))
    assert example.outcome(example.ask_for_plan()) == "done"
    item = example.api.get(f"{API}orders/").json()["results"][0]["item"]
    listed = f"order,item,quantity,due\nNEW,{item},1,2040-01-15\n"
    assert example.api.post(f"{API}imports/orders/?partial=1", data=listed).status_code in (200, 201)
    eventually(lambda: example.api.get(f"{API}orders/NEW/").json()["expected"])


@pytest.mark.parametrize("stop", [signal.SIGTERM, signal.SIGINT])
def test_a_stop_lets_an_upload_under_way_finish(site, furnished, stop):
    shutil.copytree(furnished.folder / "data", site.folder / "data")
    web = site.serve()
    body = b"order,item,quantity,due\nN1,X,1,2040-01-15\n"
    with closing(HTTPConnection("127.0.0.1", site.port, timeout=60)) as upload:
        upload.putrequest("POST", f"{API}imports/orders/?partial=1")
        upload.putheader("Authorization", f"Token {furnished.token}")
        upload.putheader("Content-Length", len(body))
        upload.endheaders(body[:10])
        idle = site.visitor()
        idle.get("/healthz")
        web.send_signal(stop)
        eventually(lambda: not site.listens())
        upload.send(body[10:])
        assert json.load(upload.getresponse())["summary"] == "1 added."
    assert web.wait(30) == 0


def test_where_nothing_can_fork_one_process_serves_and_stops(empty_site, site):
    site.program = [sys.executable, "-c", "import os, sys; del os.fork; from fmccell.cli import main; sys.exit(main())"]
    site.variables["PYTHONPATH"] = str(CHECKOUT)
    web = site.serve()
    assert (site.visitor().get("/healthz").json()["database"], web.children()) == ("ok", [])
    assert web.stop() == 0


def test_behind_a_proxy_https_is_required_and_the_deployment_check_is_clean(empty_site, site):
    site.variables |= {"FMCCELL_HTTPS": "1", "FMCCELL_ALLOWED_HOSTS": "cell.example"}
    assert "no issues" in site.run("check", "--deploy", "--fail-level", "WARNING")
    site.serve()
    proxy = site.visitor()
    proxy.headers["X-Forwarded-Host"] = "cell.example"
    assert proxy.get("/api/docs/", allow_redirects=False).headers["Location"] == "https://cell.example/api/docs/"
    secure = {"X-Forwarded-Proto": "https"}
    page = proxy.get("/api/docs/", headers=secure, allow_redirects=False)
    assert (page.status_code, "max-age" in page.headers["Strict-Transport-Security"]) == (200, True)
    stranger = proxy.get("/api/docs/", headers=secure | {"X-Forwarded-Host": "other.example"})
    assert (stranger.status_code, stranger.json()["code"]) == (400, "unknown_host")
    assert site.visitor().get("/healthz", allow_redirects=False).json()["database"] == "ok"


@pytest.mark.long
def test_a_new_site_keeps_its_files_to_itself_and_notices_a_proxy_that_nobody_declared(site):
    site.serve()
    assert "Set-up code" not in site.visitor().get("/").text
    assert "Set-up code" in site.visitor().get("/", headers={"X-Forwarded-For": "192.0.2.1"}).text
    data = site.folder / "data"
    assert {"secret-key", "fmccell.sqlite3"} <= {path.name for path in data.iterdir()}
    assert not [path for path in [data, *data.iterdir()] if path.stat().st_mode & 0o077]


def refusal(done):
    assert (done.returncode, done.stdout, len(done.stderr.splitlines())) == (1, "", 1), done.stderr
    return done.stderr


@pytest.mark.parametrize("command", ["serve", "demo"])
def test_a_port_in_use_is_named(site, command):
    with socket.create_server(("127.0.0.1", site.port)):
        assert f"Port {site.port} is in use" in refusal(site.attempt(command, "--port", site.port))


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("DATABASE_URL", "nonsense://me:secret@127.0.0.1/cell"),
        ("DATABASE_URL", "postgresql://me:secret@127.0.0.1:port/cell"),
        ("REDIS_URL", "127.0.0.1:secret"),
        ("FMCCELL_HTTPS", "perhaps"),
        ("FMCCELL_KEEP_RUNS_DAYS", "nan"),
    ],
)
def test_a_bad_setting_is_named_without_its_password(site, name, value):
    message = refusal(site.attempt("serve", "--port", 0, **{name: value}))
    assert name in message
    assert "secret" not in message


def test_a_data_folder_that_cannot_be_made_is_named(site):
    (site.folder / "data").write_text("a file is in the way")
    assert "data cannot be used" in refusal(site.attempt("serve", "--port", 0))


def test_a_database_that_is_down_is_named(site):
    url = f"postgresql://me@127.0.0.1:{free_port()}/cell"
    assert "The database cell cannot be used" in refusal(site.attempt("serve", "--port", 0, DATABASE_URL=url))


def test_a_worker_without_redis_says_that_it_is_not_needed(site):
    assert "REDIS_URL is not set" in refusal(site.attempt("worker"))


def test_an_imports_report_is_printed_in_a_code_page_that_lacks_its_signs(empty_site):
    empty_site.python("from planning.models import Cell; Cell.objects.create(code='C1').tools.create(code='T1')")
    (empty_site.folder / "tools.csv").write_text("tool,description\nT1,Płyta\n", encoding="utf-8")
    assert "description none -> P\\u0142yta" in empty_site.run(
        "import", "tools", "tools.csv", PYTHONIOENCODING="cp1252"
    )
