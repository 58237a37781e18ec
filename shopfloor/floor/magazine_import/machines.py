"""What a magazine file says of each machine."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace

from planning.imports.effects import Effects
from planning.models import Machine, Tool
from planning.models.cell import Machines
from planning.reader.mtconnect import Assets
from planning.reader.reading import Magazines, Reading
from planning.reader.refusal import listed
from planning.rulebook.saying import Refused, say


def by_machine(machines: Machines, reading: Reading, effects: Effects) -> list[tuple[Machine, Reading]]:
    shares = dict(reading.shares) if isinstance(reading, Magazines) else _shares_of(reading)
    if not machines.several and len(shares) == 1:
        return [(machines[0], share) for share in shares.values()]
    if not (reading.rows or isinstance(reading, Magazines | Assets)):  # As the export of empty magazines.
        return [(machine, reading) for machine in machines]
    known = {machine.code: machine for machine in machines}
    if "" in shares:
        raise Refused(say("floor.which_machine", machines=known))
    if not known.keys() & shares.keys():
        raise Refused(say("floor.other_machines", named=listed(list(shares)), machines=known))
    effects.note("imports.machines_passed_over", [code for code in shares if code not in known])
    return [(machine, shares[code]) for code, machine in known.items() if code in shares]


def _shares_of(reading: Reading) -> dict[str, Reading]:
    codes = dict.fromkeys(row.machine or "" for row in reading.rows) or [""]
    return {code: replace(reading, rows=[row for row in reading.rows if (row.machine or "") == code]) for code in codes}


@contextmanager
def out_of_service_here(machine: Machine, tools: Sequence[Tool]) -> Iterator[None]:
    """Where there are several machines, a tool that expires on one of them is out of service on that one alone."""
    if not machine.cell.machines.several:
        yield
        return
    everywhere = [tool.out_of_service for tool in tools]
    for tool in tools:
        tool.out_of_service = tool.code in machine.tools_out
    yield
    unreported = set(machine.tools_out) - {tool.code for tool in tools}
    machine.row.tools_out = sorted(unreported | {tool.code for tool in tools if tool.out_of_service})
    machine.row.save(update_fields=["tools_out"])
    for tool, out in zip(tools, everywhere, strict=True):
        tool.out_of_service = out
