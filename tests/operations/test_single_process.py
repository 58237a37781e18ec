"""The default set-up: one process, SQLite, and no Redis."""

import shutil
import socket
import sqlite3
from contextlib import closing

import pytest

from tests.operations.example_site import Example
from tests.operations.processes import eventually, free_port

pytestmark = pytest.mark.standalone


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

    web = site.serve()
    assert (example.outcome(running), example.outcome(queued)) == ("superseded", "done")
    assert example.bookings() == booked
    eventually(lambda: set(example.health().values()) == {"ok"})
    assert web.stop() == 0
    assert {path.name for path in site.folder.iterdir() if path.suffix != ".log"} == {"data"}
    assert "Traceback" not in web.log.read_text()


def test_behind_a_proxy_https_is_required_and_the_deployment_check_is_clean(site):
    site.variables |= {"FMCCELL_HTTPS": "1", "FMCCELL_ALLOWED_HOSTS": "cell.example"}
    assert "no issues" in site.run("check", "--deploy", "--fail-level", "WARNING")
    site.serve()
    proxy = site.visitor()
    proxy.headers["X-Forwarded-Host"] = "cell.example"
    assert proxy.get("/api/docs/", allow_redirects=False).headers["Location"] == "https://cell.example/api/docs/"
    secure = {"X-Forwarded-Proto": "https"}
    page = proxy.get("/api/docs/", headers=secure, allow_redirects=False)
    assert (page.status_code, "max-age" in page.headers["Strict-Transport-Security"]) == (200, True)
    assert proxy.get("/api/docs/", headers=secure | {"X-Forwarded-Host": "other.example"}).status_code == 400
    assert site.visitor().get("/healthz", allow_redirects=False).json()["database"] == "ok"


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
