"""Tries an agent out: what its control reports, what it lacks, and the runs that its buffer still holds."""

import time
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import UTC, datetime
from typing import NamedTuple

from planning.reader.mtconnect.cutting_tool import is_removed
from shopfloor.mtconnect.agent import Agent
from shopfloor.mtconnect.control import Control
from shopfloor.mtconnect.documents import UNAVAILABLE, ItemRole, Observation
from shopfloor.mtconnect.run import LONGEST_CUT, Ending
from shopfloor.mtconnect.transport import LinkFault

WITHOUT = {
    ItemRole.EXECUTION: ("Starts and stops", "Without them nothing books itself."),
    ItemRole.PALLET: ("Pallet", "Runs are matched by their program."),
    ItemRole.PROGRAM: ("Program", "Without a pallet either, a run is taken for the plan's next load."),
    ItemRole.MODE: ("Mode", "Moves by hand cannot be told from a program."),
    ItemRole.CONDITION: ("Alarms", "A stop shows only as a standstill."),
}
NEVER_COMPLETED = "Not seen so far. If the control never says it, the operator is asked about each end."


class Finding(NamedTuple):
    subject: str
    reported: bool
    remark: str


class SeenRun(NamedTuple):
    program: str
    start: datetime
    end: datetime | None
    completed: bool
    pallet: str
    minutes: float


@dataclass
class Survey:
    device: str
    findings: list[Finding]
    runs: list[SeenRun] = field(default_factory=list)  # At the control's own times.
    is_whole: bool = True


def survey(agent: Agent, seconds: float) -> Survey:
    """It stops reading the buffer after so many seconds."""
    deadline, control, at, roles = time.monotonic() + seconds, Control(), 0.0, set()
    page = agent.from_the_beginning()
    last = page.header.last
    while True:
        if page.after_gap:
            control.lose(at)
        for seen in page.earlier:
            control.note(seen)
        roles |= {seen.role for seen in (*page.earlier, *page.observations) if _has_a_value(seen)}
        for seen in page.observations:
            at = _moment(seen, at)
            if at:
                control.hear(seen, at)
        if page.is_last or page.header.next > last or time.monotonic() > deadline:
            break
        page = agent.after(page.cursor)
    if control.parting and page.header.created:
        control.advance(max(at, page.header.created))
    runs = [
        SeenRun(
            run.program,
            datetime.fromtimestamp(run.start, UTC),
            datetime.fromtimestamp(run.end, UTC) if run.end else None,
            run.ending == Ending.COMPLETED,
            run.pallet,
            round(run.cut_by(at) / 60, 2),
        )
        for run in control.runs
        if run.counts
    ]
    findings = list(_findings(agent, control, roles))
    return Survey(agent.device.name, findings, runs, page.is_last or page.header.next > last)


def _has_a_value(seen: Observation) -> bool:
    return seen.value not in ("", UNAVAILABLE) and (seen.role != ItemRole.PALLET or bool(seen.value.strip("0.")))


def _moment(seen: Observation, last: float) -> float:
    """The agent's own stamps count only where its clock seems to be the control's."""
    if seen.stamp is None or seen.role == ItemRole.ASSET:
        return last
    return last if seen.is_stamped_by_the_agent and not 0 <= seen.stamp - last < LONGEST_CUT else seen.stamp


def _findings(agent: Agent, control: Control, with_a_value: set[ItemRole | None]) -> Iterator[Finding]:
    for role, (subject, lack) in WITHOUT.items():
        if role in with_a_value:
            now = control.alarm if role == ItemRole.CONDITION else control.values.get(role)
            yield Finding(subject, True, f"Now: {now}" if now else "")
        else:
            listed = "Listed, but without a value so far. " if role in agent.device.roles.values() else ""
            yield Finding(subject, False, listed + lack)
    yield Finding("Program completed", control.says_completed, "" if control.says_completed else NEVER_COMPLETED)
    tools = 0
    with suppress(LinkFault):
        tools = sum(not is_removed(tool) for tool in agent.tools_among(agent.assets()))
    yield Finding("Tools", bool(tools), f"{tools} listed" if tools else "Tool changes are booked by hand.")
