"""The package as a site gets it: in a new environment, away from the checkout, and read-only."""

import json
import os
import py_compile
import re
import shutil
import subprocess
import sys
import sysconfig
import venv
import zipfile
from pathlib import Path

import pytest
from numba.core.caching import _CacheLocator

from shopfloor.engine import warm_up
from shopfloor.engine.kernel.compiler import PACKAGES, cache_folder
from tests.operations.processes import CHECKOUT, Site

pytestmark = pytest.mark.standalone

# Dependencies and the build backend are borrowed from this environment, so that no network is needed.
OFFLINE = ["--quiet", "--no-deps", "--no-index", "--no-build-isolation"]


def install(folder, source):
    """Returns the installed command and the folder that holds the packages."""
    venv.create(folder, symlinks=True)
    packages = Path(sysconfig.get_path("purelib", vars={"base": str(folder)}))
    (packages / "borrowed.pth").write_text(sysconfig.get_path("purelib"))
    pip = [folder / "bin/python", "-m", "pip", "install", "--ignore-installed", *OFFLINE, source]
    subprocess.run(pip, check=True, cwd=folder)
    subprocess.run(["chmod", "-R", "a-w", packages], check=True)
    return [folder / "bin/fmccell"], packages


def contents(folder):
    return {path: path.stat().st_mtime_ns for path in folder.rglob("*")}


def lend_compiled_code(packages, cache_root):
    """Spares minutes of compiling. Numba knows a function's file by its path and its time of change."""
    warm_up()
    for source in (source for package in PACKAGES for source in package.rglob("*.py")):
        installed = packages / source.relative_to(CHECKOUT)
        if not installed.exists():  # It is not committed yet.
            continue
        os.utime(installed, ns=(source.stat().st_atime_ns, source.stat().st_mtime_ns))
        py_compile.compile(installed)  # Or Python would, now that the time is another.
        own, lent = (_CacheLocator.get_suitable_cache_subpath(str(path)) for path in (source, installed))
        if (cache_folder() / own).exists():
            shutil.copytree(cache_folder() / own, cache_root / cache_folder().name / lent, dirs_exist_ok=True)


def assert_demo_serves(site):
    demo = site.serve("demo")
    token = demo.said(r"API token: (\w+)")[1]
    assert site.visitor().with_token(token).get("/api/v1/cells/FMC/release/").json()["limit_hours"] == 40
    planner = site.visitor().signed_in("planner")
    for address in ("/cells/EXAMPLE/plan/", "/api/docs/"):
        files = re.findall(r'"(/static/[^"]+)"', planner.get(address).text)
        assert {planner.get(file).status_code for file in files} == {200}
    assert list(site.folder.glob("fmccell-demo-*"))
    assert demo.stop() == 0
    assert not list(site.folder.glob("fmccell-demo-*"))


@pytest.fixture(scope="module")
def wheel(tmp_path_factory):
    folder = tmp_path_factory.mktemp("wheel")
    subprocess.run([sys.executable, "-m", "pip", "wheel", *OFFLINE, "--wheel-dir", folder, CHECKOUT], check=True)
    return next(folder.glob("*.whl"))


def test_the_wheel_adds_three_packages_and_has_every_template_and_static_file(wheel):
    with zipfile.ZipFile(wheel) as archive:
        names = set(archive.namelist())
    assert {name.split("/")[0] for name in names if "dist-info" not in name} == {"fmccell", "planning", "shopfloor"}
    files = (path for folder in ("templates", "static") for path in (CHECKOUT / folder).rglob("*") if path.is_file())
    assert {f"fmccell/{path.relative_to(CHECKOUT)}" for path in files} <= names


@pytest.mark.long
def test_from_the_wheel_demo_and_solve_work_and_write_nothing_into_the_package(wheel, tmp_path):
    program, packages = install(tmp_path / "env", wheel)
    lend_compiled_code(packages, tmp_path / ".cache/fmccell")
    lent, before = contents(tmp_path / ".cache").items(), contents(packages)
    user = {"HOME": str(tmp_path), "XDG_CACHE_HOME": "", "XDG_DATA_HOME": "", "NUMBA_CACHE_DIR": ""}
    with Site(tmp_path / "site", program, TMPDIR=str(tmp_path / "site"), FMCCELL_DATA_DIR="", **user) as site:
        assert_demo_serves(site)
        plan = site.run("solve", packages / "shopfloor/demo/worked-example.json", "--method", "due-date", "--json")
        assert len(json.loads(plan)["loads"]) == 36
        site.python("from shopfloor.engine.kernel.moves import *; below(new_dice(0), np.int8(2))")
        data = Path(site.python("from django.conf import settings; print(settings.DATA_DIR)"))
    assert data.is_relative_to(tmp_path)
    assert contents(tmp_path / ".cache").items() - lent
    # The permission bits do not bind root, so look.
    assert contents(packages) == before


@pytest.mark.long
def test_from_a_git_address_the_demo_works(tmp_path):
    if not (CHECKOUT / ".git").exists():
        pytest.skip("needs a git checkout")
    program, packages = install(tmp_path / "env", f"git+{CHECKOUT.as_uri()}")
    lend_compiled_code(packages, tmp_path / "cache")
    folders = {"TMPDIR": str(tmp_path / "site"), "NUMBA_CACHE_DIR": str(tmp_path / "cache")}
    with Site(tmp_path / "site", program, **folders) as site:
        assert_demo_serves(site)
