"""What can be checked without a container engine. test_production_faults.py runs the same commands as processes."""

import subprocess
import sys
import tomllib

from tests.operations.processes import CHECKOUT, SERVICES


def test_the_compose_file_follows_the_compose_specification():
    check = [sys.executable, "-m", "check_jsonschema", "--builtin-schema", "vendor.compose-spec", "docker-compose.yml"]
    subprocess.run(check, check=True, cwd=CHECKOUT)


def test_every_service_is_watched_and_only_the_web_has_a_port():
    assert all(service["healthcheck"]["test"] and service["restart"] for service in SERVICES.values())
    assert [name for name, service in SERVICES.items() if "ports" in service] == ["web"]


def test_the_image_gets_all_that_the_wheel_needs_and_does_not_run_as_root():
    project = tomllib.loads((CHECKOUT / "pyproject.toml").read_text())
    needed = {*project["tool"]["hatch"]["build"]["targets"]["wheel"]["only-include"], project["project"]["readme"]}
    assert {f"!{name}" for name in needed} <= set((CHECKOUT / ".dockerignore").read_text().splitlines())
    users = [line for line in (CHECKOUT / "Dockerfile").read_text().splitlines() if line.startswith("USER")]
    assert users == ["USER fmccell"]
