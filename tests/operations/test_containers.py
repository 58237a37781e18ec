"""What can be checked without a container engine. test_production_faults.py runs the same commands as processes."""

import re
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


def filled_in(value, **variables):
    return re.sub(r"\$\{(\w+):-(.*?)\}", lambda found: variables.get(found[1]) or found[2], value)


def test_the_services_that_call_out_see_the_shops_certificates():
    for service in (SERVICES["web"], SERVICES["link"]):
        (mount,) = (volume for volume in service["volumes"] if isinstance(volume, dict))
        places = service["environment"]["SSL_CERT_FILE"], mount["source"], mount["target"]
        assert {filled_in(place, SSL_CERT_FILE="/srv/shop.pem") for place in places} == {"/srv/shop.pem"}
        assert len({filled_in(place) for place in places} - {""}) == 3


def test_a_copy_for_a_trial_can_be_kept_from_the_machines():
    readers = SERVICES["link"]["deploy"]["replicas"]
    assert (filled_in(readers), filled_in(readers, FMCCELL_LINK_IN_SERVE="0")) == ("1", "0")
    assert SERVICES["web"]["environment"]["FMCCELL_LINK_IN_SERVE"] == "0"
