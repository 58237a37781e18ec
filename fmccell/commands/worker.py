from argparse import ArgumentParser, Namespace

from django.db import connection

from fmccell.processes.process import open_site, require_redis, until_stopped, wait_for_migrations


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("--queue", choices=["plans", "studies"], help="take only this work (default: both at once)")


def run(options: Namespace) -> None:
    with until_stopped():
        open_site()
        require_redis()
        wait_for_migrations()

        from fmccell.processes.embedded import give_way, start_warming
        from fmccell.processes.supervisor import QUEUES, Supervisor

        give_way()
        supervisor = Supervisor([options.queue] if options.queue else QUEUES, start_warming())
        supervisor.start()
        connection.close()
        try:
            print(f"Working on {' and '.join(supervisor.workers)}", flush=True)
            supervisor.stopping.wait()
        finally:
            supervisor.stop()
