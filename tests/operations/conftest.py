import os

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


@pytest.fixture(scope="session")
def furnished(tmp_path_factory):
    """A stopped site on SQLite with the demo's cells and no plan yet. `.token` opens its API; `.backup` is its copy."""
    with Site(tmp_path_factory.mktemp("furnished")) as made:
        made.run("migrate", "--skip-checks")
        made.token, made.backup = made.python(FURNISH), made.folder / "backup.zip"
        made.run("backup", made.backup)
        yield made
