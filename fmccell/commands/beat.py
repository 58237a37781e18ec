from argparse import ArgumentParser, Namespace

import django

from fmccell.processes.process import require_redis, until_stopped


def add_arguments(parser: ArgumentParser) -> None:
    parser.epilog = "Run one per site. It has the workers replan ahead of each shift and prune old runs."


def run(options: Namespace) -> None:
    with until_stopped():
        django.setup()
        require_redis()

        from fmccell.processes.embedded import run_clock

        print("Sending the timed jobs", flush=True)
        run_clock()
