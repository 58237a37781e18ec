import fcntl
import os
import shutil
from contextlib import contextmanager

import pytest

from tests.operations.example_site import FURNISH
from tests.operations.processes import Site


@pytest.fixture
def site(tmp_path):
    with Site(tmp_path / "site") as made:
        yield made


@pytest.fixture(scope="session")
def postgresql_server():
    return os.environ.get("FMCCELL_TEST_DATABASE_URL") or pytest.skip("needs PostgreSQL: set FMCCELL_TEST_DATABASE_URL")


@contextmanager
def shared_site(tmp_path_factory, name):
    """One for all test processes. It is new to the first that asks, and the others wait for that one."""
    root = tmp_path_factory.getbasetemp()
    root = root.parent if os.environ.get("PYTEST_XDIST_WORKER") else root
    with (root / f"{name}.lock").open("w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        yield Site(root / name)


@pytest.fixture(scope="session")
def migrated(tmp_path_factory):
    """The data folder of a site with tables and nothing else."""
    with shared_site(tmp_path_factory, "migrated") as made:
        if not (made.folder / "data").exists():
            made.run("migrate", "--skip-checks")
    return made.folder / "data"


@pytest.fixture
def empty_site(site, migrated):
    shutil.copytree(migrated, site.folder / "data")
    return site


@pytest.fixture(scope="session")
def furnished(tmp_path_factory, migrated):
    """A stopped site on SQLite with the demo's cells and no plan yet. `.token` opens its API; `.backup` is its copy."""
    with shared_site(tmp_path_factory, "furnished") as made:
        made.backup, token = made.folder / "backup.zip", made.folder / "token"
        if not made.backup.exists():
            shutil.copytree(migrated, made.folder / "data")
            token.write_text(made.python(FURNISH))
            made.run("backup", made.backup)
        made.token = token.read_text()
    return made
