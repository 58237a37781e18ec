"""Records a release's interfaces and stored data, for the tests beside this file.

python -m tests.released.record CHECKOUT_OF_THE_RELEASE FOLDER postgresql://user@127.0.0.1/postgres
"""

import gzip
import json
import re
import sqlite3
import subprocess
import sys
import tempfile
from contextlib import closing
from pathlib import Path

from tests.operations.processes import Site, new_database

HERE = Path(__file__).parent
SECRET_KEY = "only for these tests"


def called(site, call):
    """The result of a call such as "monday.begin()" in the site's own process, and so with its release of the code.

    Only the modules of this folder come from here.
    """
    modules = ", ".join(name for name in ("interfaces", "monday", "pool") if f"{name}." in call)
    code = f"""
import json, tests.released
tests.released.__path__[:] = [{str(HERE)!r}]
from tests.released import {modules}
print(json.dumps(({call})))
"""
    return json.loads(site.python(code))


def check_imports_from(checkout, site):
    """An installed copy of the product must not stand in for the release."""
    files = site.python("import fmccell, planning, shopfloor; print(fmccell, planning, shopfloor)")
    assert files.count(f"from '{checkout}/") == 3, files


def write_packed(path, text):
    path.write_bytes(gzip.compress(text.encode(), mtime=0))


def read_packed(path):
    return gzip.decompress(path.read_bytes()).decode()


def record(checkout, folder, server_url, scratch):
    program = [sys.executable, checkout / "manage.py"]
    site = Site(scratch / "sqlite", program, FMCCELL_SECRET_KEY=SECRET_KEY)
    check_imports_from(checkout, site)
    site.run("migrate")
    (folder / "facts.txt").write_text("".join(f"{fact}\n" for fact in called(site, "interfaces.facts()")))
    (folder / "names.json").write_text(json.dumps(called(site, "interfaces.public_names()"), indent=0) + "\n")
    (folder / "modules.txt").write_text("".join(f"{name}\n" for name in called(site, "interfaces.modules()")))
    begun = called(site, "monday.begin()")
    write_packed(folder / "answers.json.gz", json.dumps(begun))
    write_packed(folder / "pool.json.gz", json.dumps(called(site, f"pool.begin({begun['token']!r})")))
    site.run("backup", folder / "backup.zip")
    with closing(sqlite3.connect(site.folder / "data/fmccell.sqlite3")) as database:
        write_packed(folder / "sqlite.sql.gz", "\n".join(database.iterdump()))
    with new_database(server_url) as url:
        twin = Site(scratch / "postgresql", program, DATABASE_URL=url)
        twin.run("restore", folder / "backup.zip")
        # It stands for a site that has always run there, and so has no gap in its event numbers.
        twin.python("for cell in Cell.objects.all(): cell.lost_events.all().delete()")
        dump = subprocess.check_output(["pg_dump", "--inserts", "--no-owner", "--no-privileges", url], text=True)
    # Without comments and psql's own commands, any client can load it.
    write_packed(folder / "postgresql.sql.gz", re.sub(r"(?m)^(--|\\).*\n", "", dump))
    problem = checkout / "shopfloor/demo/worked-example.json"
    write_packed(folder / "problem.json.gz", problem.read_text("utf-8"))
    write_packed(folder / "plan.json.gz", site.run("solve", problem, "--method", "stepwise", "--json"))


if __name__ == "__main__":
    target = Path(sys.argv[2]).resolve()
    target.mkdir(exist_ok=True)
    with tempfile.TemporaryDirectory() as temporary:
        record(Path(sys.argv[1]).resolve(), target, sys.argv[3], Path(temporary))
