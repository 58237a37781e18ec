"""A site that a release left in mid-shift opens whole, and the work goes on."""

import json
import os
import sqlite3
from contextlib import closing

import psycopg
import pytest

from tests.operations.processes import Site, new_database
from tests.released.record import SECRET_KEY, called, read_packed
from tests.released.test_interfaces import each_release

POOL_GOES_ON = {
    "pages": [200],
    "run under way": ["machined", 2],
    "unsettled runs": 0,
    "lot": [1, 0],
    "to cut": ["FEW"] * 2 + ["LOT"] * 3,
}


@pytest.fixture
def database_server():
    """None on SQLite. Asking for it keeps a test in both runs of the suite."""
    return os.environ.get("FMCCELL_TEST_DATABASE_URL")


@pytest.fixture
def site(tmp_path, database_server):
    """On the kind of database that the suite runs on."""
    made = Site(tmp_path, FMCCELL_SECRET_KEY=SECRET_KEY)
    if database_server:
        with new_database(database_server) as made.variables["DATABASE_URL"]:
            yield made
    else:
        yield made


def update_in_place(site, release):
    if url := site.variables.get("DATABASE_URL"):
        with psycopg.connect(url) as database:
            database.execute(read_packed(release / "postgresql.sql.gz"))
    else:
        (site.folder / "data").mkdir()
        with closing(sqlite3.connect(site.folder / "data/fmccell.sqlite3")) as database:
            database.executescript(read_packed(release / "sqlite.sql.gz"))
    site.run("migrate", "--skip-checks")


def restore_backup(site, release):
    site.run("restore", release / "backup.zip")


def cut_down(new, old):
    """An answer without the keys that have been added since."""
    if isinstance(new, dict) and isinstance(old, dict):
        return {key: cut_down(value, old[key]) for key, value in new.items() if key in old}
    if isinstance(new, list) and isinstance(old, list) and len(new) == len(old):
        return list(map(cut_down, new, old))
    return new


@each_release
@pytest.mark.parametrize("take_over", [update_in_place, pytest.param(restore_backup, marks=pytest.mark.long)])
def test_it_answers_as_it_did_and_the_shift_goes_on(site, release, take_over):
    recorded = json.loads(read_packed(release / "answers.json.gz"))
    take_over(site, release)
    pool = release / "pool.json.gz"  # The first release had one machine to a cell.
    calls = ["monday.answers", "monday.go_on"] + ["pool.answers", "pool.go_on"] * pool.exists()

    answers, came, *in_the_pool = called(site, ", ".join(f"{call}({recorded['token']!r})" for call in calls))

    assert cut_down(answers, recorded["answers"]) == recorded["answers"]
    assert {"undone", "load_done"} <= set(came.pop("events"))
    assert came.pop("gap") == (take_over is restore_backup)  # Or an ERP that had read on would miss these events.
    assert came == {"pages": [200], "badge": True, "confirmed": 1, "scrapped": 0, "runs": ["done"]}
    if pool.exists():
        stored = json.loads(read_packed(pool))
        assert cut_down(in_the_pool, [stored, POOL_GOES_ON]) == [stored, POOL_GOES_ON]
