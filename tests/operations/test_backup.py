import json
import shutil
import sqlite3
import zipfile
from contextlib import closing
from threading import Event, Thread

import psycopg
import pytest

from tests.operations.processes import CHECKOUT, Site, new_database

standalone = pytest.mark.standalone

WORK = """
from django.contrib.auth.models import Group, User
from planning.models import Cell
from shopfloor.bookings.book import book
from shopfloor.bookings.routine.work import do_task
from tests.shop import plan_now
cell = Cell.objects.get(code="EXAMPLE")
book(cell, "operator", do_task, task=plan_now(cell).tasks.first().pk)
cell.actions.create(who="Ünï 'quoted'", kind="note", text="=1+1\\n\\U0001f527", at="2027-01-11T08:00:00.000007Z")
from planning.masterdata.instructions.sheets import save_sheet
from tests.instructions.files import picture, upload
save_sheet(cell, "planner", cell.items.first(), cell.items.first().operations.first().code, "Jaws", upload(picture()))
User.objects.get(username="planner").groups.add(Group.objects.create(name="A link table"))
"""
A_RUNNING_TRIP = """
from tests.bookings.floor import load_of
from tests.bookings.tombstone import clamp_all, on
from tests.shop import make_cell, make_released, operation, with_tombstones
from planning.masterdata.refitting import FaceChange, change_pallet
cell = with_tombstones(make_cell())
step = lambda: [operation(fixture="A", tools=["T1"], machine_minutes={"M2": 42.5})]
loads = [load_of(make_released(cell, number, 1, step())) for number in "XY"]
clamp_all(loads)
on(loads[0], "start_load")
change_pallet(cell, "planner", 1, [FaceChange("B", "90°")])
cell.fixtures.filter(code="B").update(out_of_service=1, pallets_out=[2], faces_out=["C"])
"""
THE_TRIP = """
from planning.models import Load
print([(one.state, one.pallet, one.face, one.operation.machine_minutes) for one in Load.objects.order_by("turn")])
"""
# Through the models, and so independent of how a backup reads them.
EVERYTHING = """
from django.apps import apps
from django.conf import settings
import json
print(settings.SECRET_KEY)
from planning.models import LostEvents  # A restore adds these.
for model in (model for model in apps.get_models(include_auto_created=True) if model is not LostEvents):
    print(model, json.dumps(list(model._base_manager.order_by("pk").values()), default=repr, sort_keys=True))
"""


def table(backup, name):
    with zipfile.ZipFile(backup) as archive:
        columns = json.loads(archive.read("manifest.json"))["tables"][name]["columns"]
        return [dict(zip(columns, json.loads(line), strict=True)) for line in archive.open(f"tables/{name}.jsonl")]


def test_a_site_moves_to_postgresql_and_back_whole(postgresql_server, furnished, site, tmp_path):
    shutil.copytree(furnished.folder / "data", site.folder / "data")
    site.python(WORK)
    original = site.python(EVERYTHING)
    site.run("backup", tmp_path / "out.zip")
    with new_database(postgresql_server) as url:
        moved = Site(tmp_path / "moved", DATABASE_URL=url)
        moved.run("migrate", "--skip-checks")
        moved.run("restore", tmp_path / "out.zip")
        assert moved.python(EVERYTHING) == original
        moved.run("backup", tmp_path / "back.zip")
        # New rows would clash with old ones if a sequence had not moved on.
        moved.python("from tests.shop import *; plan_now(make_released(make_cell(), 'M1').cell, 'due-date')")
    home = Site(tmp_path / "home")
    home.run("restore", tmp_path / "back.zip")
    assert home.python(EVERYTHING) == original


@standalone
@pytest.mark.long
def test_faces_a_running_trip_and_minutes_by_machine_are_restored_whole(empty_site, tmp_path):
    original = empty_site.python(A_RUNNING_TRIP + THE_TRIP + EVERYTHING)
    assert original.splitlines()[0] == str([("running", 1, face, {"M2": 42.5}) for face in ("A", "90°")])
    empty_site.run("backup", tmp_path / "out.zip")
    restored = Site(tmp_path / "restored")
    restored.run("restore", tmp_path / "out.zip")
    assert restored.python(THE_TRIP + EVERYTHING) == original


def assert_backup_is_of_one_moment(site, connect):
    """A writer keeps two tables in step, one early in the backup and one late."""
    done, writes = Event(), []

    def write():
        with closing(connect()) as database:
            while not done.wait(0.001):
                database.execute(f"UPDATE auth_user SET last_name = '{len(writes)}'")
                database.execute(f"UPDATE shopfloor_residenttool SET life_left = {len(writes)}")
                database.commit()
                writes.append(True)

    writer = Thread(target=write)
    writer.start()
    try:
        site.run("backup", "live.zip")
    finally:
        done.set()
        writer.join()
    early = {float(user["last_name"]) for user in table(site.folder / "live.zip", "auth_user")}
    late = {tool["life_left"] for tool in table(site.folder / "live.zip", "shopfloor_residenttool")}
    assert early == late
    assert 0 < early.pop() < len(writes) - 1


@standalone
@pytest.mark.long
def test_a_backup_of_sqlite_in_use_is_of_one_moment(furnished, site):
    shutil.copytree(furnished.folder / "data", site.folder / "data")
    assert_backup_is_of_one_moment(site, lambda: sqlite3.connect(site.folder / "data/fmccell.sqlite3"))


def test_a_backup_of_postgresql_in_use_is_of_one_moment(postgresql_server, furnished, site):
    with new_database(postgresql_server) as url:
        site.variables["DATABASE_URL"] = url
        site.run("restore", furnished.backup)
        assert_backup_is_of_one_moment(site, lambda: psycopg.connect(url))


@pytest.mark.long
@standalone
def test_a_backup_restores_in_a_later_release_through_its_migrations(furnished, migrated, site, tmp_path):
    shutil.copytree(CHECKOUT / "planning/migrations", tmp_path / "later_migrations")
    last = max(path.stem for path in (tmp_path / "later_migrations").glob("0*.py"))
    (tmp_path / "later_migrations/9999_later.py").write_text(
        "from django.db import migrations\n"
        "class Migration(migrations.Migration):\n"
        f"    dependencies = [('planning', '{last}')]\n"
        "    operations = [\n"
        "        migrations.RenameField('cell', 'name', 'title'),\n"
        "        migrations.RunSQL('UPDATE planning_cell SET title = lower(code)'),\n"
        "    ]\n"
    )
    (tmp_path / "later.py").write_text(
        "from fmccell.settings import *\nMIGRATION_MODULES = {'planning': 'later_migrations'}\n"
    )
    later = Site(tmp_path / "later site", PYTHONPATH=str(tmp_path), DJANGO_SETTINGS_MODULE="later")
    shutil.copytree(migrated, later.folder / "data")
    later.run("migrate", "--skip-checks")
    later.run("restore", furnished.backup)
    later.run("backup", tmp_path / "later.zip")
    titles = [cell["title"] for cell in table(tmp_path / "later.zip", "planning_cell")]
    assert titles == ["example", "fmc", "pool", "tomb"]

    assert "from a later release" in site.attempt("restore", tmp_path / "later.zip").stderr
    older = site.attempt("serve", "--port", 0, FMCCELL_DATA_DIR=str(later.folder / "data"))
    assert "belongs to a later release" in older.stderr


@standalone
def test_a_site_with_data_is_not_overwritten_and_neither_is_its_database_file(furnished):
    database = furnished.folder / "data/fmccell.sqlite3"
    before = database.read_bytes()
    assert "is not empty" in furnished.attempt("restore", furnished.backup).stderr
    assert "is not an earlier backup" in furnished.attempt("backup", database).stderr
    assert database.read_bytes() == before
    assert furnished.backup.stat().st_mode & 0o777 == 0o600


def with_an_order_of_no_cell(backup, path):
    with zipfile.ZipFile(backup) as whole, zipfile.ZipFile(path, "w") as altered:
        for name in whole.namelist():
            content = whole.read(name)
            altered.writestr(name, content.replace(b"[1,", b"[9,", 1) if "planning_cell." in name else content)


@pytest.mark.long
@standalone
def test_a_backup_that_cannot_be_used_changes_nothing(furnished, empty_site, site):
    before = site.python(EVERYTHING)
    whole = furnished.backup.read_bytes()
    (site.folder / "short.zip").write_bytes(whole[:-100])
    (site.folder / "holed.zip").write_bytes(whole[:5000] + bytes(200) + whole[5200:])
    with_an_order_of_no_cell(furnished.backup, site.folder / "orphans.zip")
    causes = {"short.zip": "damaged", "holed.zip": "damaged", "orphans.zip": "foreign key", "absent.zip": "No such"}
    for name, cause in causes.items():
        done = site.attempt("restore", name)
        assert (done.returncode, len(done.stderr.splitlines()), cause in done.stderr) == (1, 1, True), done.stderr
    assert "FMCCELL_SECRET_KEY differs" in site.attempt("restore", furnished.backup, FMCCELL_SECRET_KEY="x").stderr
    assert site.python(EVERYTHING) == before
