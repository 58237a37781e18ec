"""A site made of real processes, with a folder, a database and a Redis of its own."""

import os
import re
import secrets
import socket
import subprocess
import sys
import time
from contextlib import contextmanager
from pathlib import Path
from urllib.parse import urlsplit

import psycopg
import requests
import yaml

CHECKOUT = Path(__file__).resolve().parents[2]
FMCCELL = [sys.executable, CHECKOUT / "manage.py"]
SERVICES = yaml.safe_load((CHECKOUT / "docker-compose.yml").read_text())["services"]


def eventually(condition, seconds=90):
    """The condition's first true result. The limit only keeps a broken test from hanging."""
    deadline = time.monotonic() + seconds
    while not (result := condition()):
        assert time.monotonic() < deadline, f"Still false after {seconds} s"
        time.sleep(0.1)
    return result


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as taken:
        return taken.getsockname()[1]


@contextmanager
def new_database(server_url):
    """The address of an empty PostgreSQL database, which is dropped afterwards."""
    name = f"fmccell_scratch_{secrets.token_hex(4)}"
    with psycopg.connect(server_url, autocommit=True) as server:
        server.execute(f"CREATE DATABASE {name}")
        try:
            yield urlsplit(server_url)._replace(path=f"/{name}").geturl()
        finally:
            server.execute(f"DROP DATABASE {name} WITH (FORCE)")


class Process(subprocess.Popen):
    def __init__(self, command, log, **options):
        self.log = log
        with log.open("w") as output:
            super().__init__(command, stdout=output, stderr=subprocess.STDOUT, **options)

    def said(self, pattern, seconds=90):
        """Wait for a match in its output."""

        def match():
            ended = self.poll() is not None
            found = re.search(pattern, self.log.read_text())
            assert found or not ended, self.log.read_text()
            return found

        return eventually(match, seconds)

    def children(self):
        return [int(pid) for pid in Path(f"/proc/{self.pid}/task/{self.pid}/children").read_text().split()]

    def crash(self):
        self.kill()
        self.wait()

    def stop(self):
        self.terminate()
        return self.wait(30)


class Site:
    def __init__(self, folder, program=FMCCELL, **variables):
        folder.mkdir(parents=True, exist_ok=True)
        self.folder, self.program, self.processes = folder, program, []
        own = ("FMCCELL_", "DJANGO_", "DATABASE_URL", "REDIS_URL", "PYTHONPATH")
        self.variables = {name: value for name, value in os.environ.items() if not name.startswith(own)}
        self.variables |= {"FMCCELL_DATA_DIR": str(folder / "data"), "FMCCELL_PULSE_SECONDS": "0.5", **variables}
        self.port, self.redis_port = free_port(), free_port()
        self.url = f"http://127.0.0.1:{self.port}"

    def __enter__(self):
        return self

    def __exit__(self, *_):
        for process in self.processes:
            process.crash()

    def attempt(self, *arguments, **variables):
        command = [*self.program, *map(str, arguments)]
        variables = self.variables | variables
        return subprocess.run(command, env=variables, cwd=self.folder, capture_output=True, text=True, timeout=900)

    def run(self, *arguments, **variables):
        done = self.attempt(*arguments, **variables)
        assert done.returncode == 0, done.stderr
        return done.stdout.strip()

    def python(self, code):
        return self.run("shell", "--verbosity", 0, "--command", code)

    def launch(self, command, name):
        log = self.folder / f"{len(self.processes)}-{name}.log"
        self.processes.append(Process(list(map(str, command)), log, env=self.variables, cwd=self.folder))
        return self.processes[-1]

    def start(self, *arguments):
        return self.launch([*self.program, *arguments], arguments[0])

    def serve(self, command="serve"):
        web = self.start(command, "--port", self.port)
        web.said("Serving on")
        return web

    def listens(self):
        with socket.socket() as probe:
            return probe.connect_ex(("127.0.0.1", self.port)) == 0

    def start_redis(self):
        self.variables["REDIS_URL"] = f"redis://127.0.0.1:{self.redis_port}/0"
        redis = self.launch(["redis-server", "--bind", "127.0.0.1", "--port", self.redis_port, "--save", ""], "redis")
        redis.said("Ready to accept connections")
        return redis

    def visitor(self):
        return Visitor(self.url)


class Visitor(requests.Session):
    """Takes paths instead of whole addresses, and never waits for ever."""

    def __init__(self, site_url):
        super().__init__()
        self.site_url, self.trust_env = site_url, False

    def request(self, method, url, **options):
        return super().request(method, self.site_url + url, timeout=30, **options)

    def with_token(self, token):
        self.headers["Authorization"] = f"Token {token}"
        return self

    def signed_in(self, name):
        self.get("/sign-in/")
        form = {"username": name, "password": name, "csrfmiddlewaretoken": self.cookies["csrftoken"]}
        assert self.post("/sign-in/", data=form, allow_redirects=False).status_code == 302
        self.headers["X-CSRFToken"] = self.cookies["csrftoken"]
        return self
