"""The `fmccell` command. A subcommand's module is imported only when it is used, so `solve` starts without Django."""

import argparse
import codecs
import io
import os
import sys
from collections.abc import Sequence
from importlib import import_module

from fmccell import CommandFailed

COMMANDS = {
    "demo": ("demo", "Serve five demo cells from a database of their own"),
    "serve": ("serve", "Migrate the database and serve the app"),
    "worker": ("worker", "Run a Celery worker, where REDIS_URL is set"),
    "beat": ("beat", "Run the clock that starts timed jobs, where REDIS_URL is set"),
    "link": ("link", "Try out an MTConnect agent, or read the linked machines"),
    "health": ("health", "Check the database, the broker and the workers"),
    "solve": ("solve", "Plan a problem file"),
    "sequence": ("sequence", "Order plain jobs for the fewest tool switches"),
    "import": ("import_file", "Import orders, routings, tools, fixtures, magazine or capacity"),
    "simulate": ("simulate", "Compare the planning methods over simulated working days"),
    "backup": ("backup", "Write the whole site to one file"),
    "restore": ("restore", "Load a backup into an empty database"),
}
PLAIN_SIGNS = {"→": "->", "−": "-", "–": "-", "…": "...", "×": "x", "·": "-"}


def spell_plainly(error: UnicodeError) -> tuple[str, int]:
    if not isinstance(error, UnicodeEncodeError):
        raise error
    letter = error.object[error.start]
    return PLAIN_SIGNS.get(letter) or ascii(letter)[1:-1], error.start + 1


def print_in_any_code_page() -> None:
    """Redirected output on Windows is cp1252, and a report that cannot be printed would fail work that is done."""
    codecs.register_error("spell_plainly", spell_plainly)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="spell_plainly")


def usage() -> str:
    lines = [f"  {name:<10}{summary}" for name, (_, summary) in COMMANDS.items()]
    closing = "`fmccell COMMAND --help` gives its options. Django's commands, such as changepassword, work too."
    return "\n".join(["usage: fmccell COMMAND [options]", "", *lines, "", closing])


def run_command(name: str, arguments: Sequence[str]) -> None:
    module_name, summary = COMMANDS[name]
    command = import_module(f"fmccell.commands.{module_name}")
    parser = argparse.ArgumentParser(prog=f"fmccell {name}", description=summary)
    command.add_arguments(parser)
    command.run(parser.parse_args(arguments))


def main(argv: Sequence[str] | None = None) -> int:
    arguments = list(sys.argv[1:] if argv is None else argv)
    print_in_any_code_page()
    if not arguments or arguments[0] in ("-h", "--help"):
        print(usage())
        return 0
    os.environ.setdefault("DJANGO_SETTINGS_MODULE", "fmccell.settings")
    try:
        if arguments[0] in COMMANDS:
            run_command(arguments[0], arguments[1:])
        else:
            from django.core.management import execute_from_command_line

            execute_from_command_line(["fmccell", *arguments])
    except CommandFailed as error:
        print(f"fmccell {arguments[0]}: {error}", file=sys.stderr)
        return 1
    except BrokenPipeError:
        # The reader, such as `head`, has left; the flush at exit must not complain either.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 1
    except KeyboardInterrupt:
        return 130
    return 0
