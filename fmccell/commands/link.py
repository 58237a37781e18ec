import json
import time
from argparse import ArgumentParser, Namespace

from fmccell import CommandFailed
from shopfloor.mtconnect.agent import Agent
from shopfloor.mtconnect.survey import Survey, survey
from shopfloor.mtconnect.transport import LinkFault

MOST_SECONDS = 300


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("url", nargs="?", metavar="URL", help="of an MTConnect agent, such as http://host:5000")
    parser.add_argument("--device", default="", metavar="NAME", help="its name or uuid, where the agent has several")
    parser.add_argument("--check", action="store_true", help="print what the agent reports; needs no database")
    parser.add_argument("--json", action="store_true", help="print that as JSON")
    parser.epilog = "Without a URL it reads the site's linked machines until it is stopped, as `fmccell serve` does."


def run(options: Namespace) -> None:
    if not (options.url or options.device or options.check or options.json):
        read_the_machines()
    elif not (options.url and options.check):
        raise CommandFailed("Try an agent with `fmccell link URL --check`. Link it under Set-up, Machine link.")
    else:
        try:
            found = survey(Agent(options.url, options.device), MOST_SECONDS)
        except LinkFault as fault:
            raise CommandFailed(str(fault)) from None
        print(as_json(found) if options.json else as_text(found))


def as_json(found: Survey) -> str:
    report = {
        "device": found.device,
        "findings": [finding._asdict() for finding in found.findings],
        "runs": [run._asdict() for run in found.runs],
        "whole_buffer": found.is_whole,
    }
    return json.dumps(report, indent=1, default=lambda moment: moment.isoformat().replace("+00:00", "Z"))


def as_text(found: Survey) -> str:
    lines = [f"Device {found.device}", ""]
    lines += [f"{one.subject:<19}{'yes' if one.reported else 'no':<5}{one.remark}".rstrip() for one in found.findings]
    lines += ["", "Runs, by the control's clock in UTC" if found.runs else "The buffer holds no run."]
    for one in found.runs:
        outcome = "completed" if one.completed else "not completed" if one.end else "running"
        what = f"{one.program}, pallet {one.pallet}" if one.pallet else one.program
        lines.append(f"{one.start:%Y-%m-%d %H:%M:%S}{one.minutes:8.1f} min  {outcome:<15}{what}")
    return "\n".join(lines if found.is_whole else [*lines, f"Reading was broken off after {MOST_SECONDS} s."])


def read_the_machines() -> None:
    from fmccell.processes.process import open_site, until_stopped, wait_for_migrations

    with until_stopped():
        open_site()
        wait_for_migrations()

        from shopfloor.link.service import LinkService

        service = LinkService()
        service.start()
        try:
            print("Reading the linked machines", flush=True)
            while service.is_alive():
                time.sleep(1)
        finally:
            service.stop()
