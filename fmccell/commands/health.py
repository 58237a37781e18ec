from argparse import ArgumentParser, Namespace

import django

from fmccell import CommandFailed


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument(
        "parts", nargs="*", metavar="PART", help="database, broker, worker, studies, clock, link or machines"
    )
    parser.epilog = "Fails if a named part is unwell. With none named, it fails where /healthz does."


def run(options: Namespace) -> None:
    django.setup()

    from fmccell.processes.health import OK, VITAL, checks

    found = checks()
    for part, finding in found.items():
        print(f"{part}: {finding}")
    if unwell := [part for part in options.parts or VITAL if found.get(part) != OK]:
        raise CommandFailed("; ".join(f"{part}: {found.get(part, 'no such part')}" for part in unwell))
