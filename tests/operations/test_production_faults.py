"""Faults on the commands of docker-compose.yml, run as plain processes over PostgreSQL and Redis."""

import shutil
import signal
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import psycopg
import pytest
import redis
import requests

from tests.operations.example_site import API, Example
from tests.operations.processes import SERVICES, Site, eventually, new_database


class Plant(Site):
    def start_service(self, name):
        swaps = {"0.0.0.0": "127.0.0.1", "8000": self.port}
        process = self.start(*(swaps.get(word, word) for word in SERVICES[name]["command"][1:]))
        setattr(self, name, process)
        return process

    def sql(self, statement):
        with psycopg.connect(self.variables["DATABASE_URL"], autocommit=True) as database:
            cursor = database.execute(statement)
            return cursor.fetchall() if cursor.description else None


@pytest.fixture(scope="module")
def plant(postgresql_server, furnished, tmp_path_factory):
    if not shutil.which("redis-server"):
        pytest.skip("needs redis-server on the PATH")
    with new_database(postgresql_server) as url, Plant(tmp_path_factory.mktemp("plant"), DATABASE_URL=url) as made:
        made.run("restore", furnished.backup)
        made.variables["FMCCELL_LINK_IN_SERVE"] = SERVICES["web"]["environment"]["FMCCELL_LINK_IN_SERVE"]
        made.redis = made.start_redis()
        for name in ("web", "worker", "studies", "beat", "link"):
            made.start_service(name)
        made.web.said("Serving on")
        made.worker.said("engine is ready", seconds=600)
        made.example = Example(made, furnished.token)
        yield made


@pytest.fixture
def example(plant):
    """Starts with a plan in force and a fresh booking, and checks afterwards that no booking was lost."""
    example = plant.example
    eventually(lambda: example.health()["status"] == "ok")
    example.outcome(example.ask_for_plan())
    example.book_next_task()
    example.settle()
    booked = {booking["id"] for booking in example.bookings()}
    yield example
    assert booked <= {booking["id"] for booking in example.bookings()}


def start_long_search(plant, example):
    plant.sql("UPDATE planning_cell SET search_seconds = 300")
    number = example.ask_for_plan("best")
    eventually(lambda: plant.sql(f"SELECT 1 FROM shopfloor_planrun WHERE id = {number} AND progress > 0"))
    plant.sql("UPDATE planning_cell SET search_seconds = 0.2")
    return number


def test_the_services_pass_their_own_health_checks(plant):
    eventually(lambda: set(plant.example.health().values()) == {"ok"})
    for name in ("worker", "studies", "beat", "link"):
        plant.run(*SERVICES[name]["healthcheck"]["test"][2:])
    probe = SERVICES["web"]["healthcheck"]["test"][-1].replace("8000", str(plant.port))
    subprocess.run([sys.executable, "-c", probe], check=True, env={"no_proxy": "*"})


def test_a_worker_killed_in_mid_plan_leaves_the_last_plan_and_another_takes_over(plant, example):
    in_force = example.plan()
    number = start_long_search(plant, example)
    plant.worker.crash()
    eventually(lambda: example.health()["worker"] == "not running")
    assert example.health()["status"] == "unwell"
    assert "the planning service is not running" in example.terminal().text
    assert example.plan() == in_force

    plant.start_service("worker")
    assert example.outcome(number) == "done"
    assert example.plan()["run"] == number
    assert "not running" not in example.terminal().text


def test_a_worker_that_is_stopped_hands_its_run_back_at_once(plant, example):
    number = start_long_search(plant, example)
    assert plant.worker.stop() == 0
    assert plant.sql(f"SELECT status, attempts FROM shopfloor_planrun WHERE id = {number}") == [("queued", 0)]
    plant.start_service("worker")
    assert example.outcome(number) == "done"


def test_work_goes_on_while_redis_is_down_and_the_plan_comes_when_it_is_back(plant, example):
    in_force = example.plan()["run"]
    plant.redis.crash()
    number = example.ask_for_plan()
    example.book_next_task()
    eventually(lambda: "cannot reach its queue" in example.terminal().text)
    assert example.health().items() >= {"status": "unwell", "broker": "unreachable"}.items()
    assert example.plan()["run"] == in_force
    plant.redis = plant.start_redis()
    assert example.outcome(number) == "done"


def test_no_request_hangs_on_a_redis_that_is_frozen(plant, example):
    plant.redis.send_signal(signal.SIGSTOP)
    try:
        number = example.ask_for_plan()
        assert example.health()["broker"] == "unreachable"
    finally:
        plant.redis.send_signal(signal.SIGCONT)
    assert example.outcome(number) == "done"


def test_a_burst_is_one_run_and_survives_an_emptied_redis(plant, example):
    plant.worker.stop()
    with ThreadPoolExecutor(6) as pool:
        (number,) = set(pool.map(lambda _: example.ask_for_plan(), range(24)))
    with redis.Redis(port=plant.redis_port) as broker:
        assert broker.llen("plans")
        broker.flushall()
    plant.start_service("worker")
    assert example.outcome(number) == "done"
    assert example.plan()["run"] == number


def test_a_task_delivered_twice_to_two_workers_plans_once(plant, example):
    plant.worker.stop()
    number = example.ask_for_plan()
    with redis.Redis(port=plant.redis_port) as broker:
        (message,) = (message for message in broker.lrange("plans", 0, -1) if b"run_plan" in message)
        broker.rpush("plans", message)
        workers = [plant.start_service("worker") for _ in range(2)]
        for worker in workers:
            worker.said("Working on plans")
        assert example.outcome(number) == "done"
        broker.rpush("plans", message)
        eventually(lambda: not broker.llen("plans"))
    workers[0].stop()
    plan = example.plan()
    assert plant.sql(f"SELECT attempts FROM shopfloor_planrun WHERE id >= {number}") == [(1,)]
    steps = plant.sql(f"SELECT count(*) FROM shopfloor_plantask WHERE run_id = {number} AND kind = 'start_load'")
    assert steps == [(len(plan["loads"]),)]


def test_an_import_cut_off_by_a_killed_web_process_leaves_nothing_and_can_be_sent_again(plant, example):
    orders = "order,item,quantity,due\n" + "".join(f"N{number},X,1,2040-01-15\n" for number in range(300))

    def send():
        return example.api.post(f"{API}imports/orders/", data=orders, headers={"Content-Type": "text/csv"})

    def imported():
        return plant.sql("SELECT count(*) FROM planning_order WHERE number LIKE 'N%' AND due = '2040-01-15'")[0][0]

    half_done = """SELECT 1 FROM pg_locks waiting JOIN pg_locks held USING (pid) WHERE NOT waiting.granted
        AND held.relation = 'planning_order'::regclass AND held.mode = 'RowExclusiveLock'"""
    with psycopg.connect(plant.variables["DATABASE_URL"]) as blocker, ThreadPoolExecutor(1) as pool:
        # The import writes its orders, and then waits here to record that it did.
        blocker.execute("LOCK TABLE planning_action IN EXCLUSIVE MODE")
        sending = pool.submit(send)
        eventually(lambda: plant.sql(half_done), seconds=20)
        plant.web.crash()
        assert isinstance(sending.exception(), requests.ConnectionError)
    plant.start_service("web").said("Serving on")
    assert imported() == 0
    assert send().ok
    assert imported() == 300


def test_a_dropped_database_is_said_plainly_and_the_run_under_way_is_made_again(plant, example, postgresql_server):
    number = start_long_search(plant, example)
    [(name,)] = plant.sql("SELECT current_database()")
    with psycopg.connect(postgresql_server, autocommit=True) as server:
        server.execute(f"ALTER DATABASE {name} ALLOW_CONNECTIONS false")
        try:
            server.execute("SELECT pg_terminate_backend(pid, 5000) FROM pg_stat_activity WHERE datname = %s", [name])
            page, answer = example.terminal(), example.api.get(f"{API}plans/current/")
            assert (page.status_code, answer.status_code, answer.json()["code"]) == (503, 503, "unavailable")
            assert "The database cannot be reached" in page.text
            assert example.health().items() >= {"status": "unwell", "database": "unreachable"}.items()
            plant.worker.said("lost the database")
        finally:
            server.execute(f"ALTER DATABASE {name} ALLOW_CONNECTIONS true")
    assert example.outcome(number) == "done"
    assert example.terminal().status_code == 200
