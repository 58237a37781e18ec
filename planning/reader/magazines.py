"""A magazine file in a cell with several machines."""

from collections.abc import Mapping
from dataclasses import dataclass

from planning.reader.reading import Reading
from planning.reader.refusal import Refusal, quoted


@dataclass(frozen=True)
class Magazines(Reading):
    shares: Mapping[str, Reading]  # By machine. `rows` has them all.

    @classmethod
    def of(cls, shares: Mapping[str, Reading], notes: list[str]) -> "Magazines":
        rows = [row._replace(machine=machine) for machine, share in shares.items() for row in share.rows]
        headings = {name: heading for share in shares.values() for name, heading in share.headings.items()}
        return cls(rows, headings, notes, shares)


def for_machine(reading: Reading, machine: str) -> Magazines:
    """The file is said to be about that machine."""
    rows = [row for row in reading.rows if row.machine in (None, machine)]
    if len(rows) == len(reading.rows):
        return Magazines.of({machine: reading}, reading.notes)
    if not rows:
        raise Refusal(f"The file has no row of machine {quoted(machine)}.")
    notes = [*reading.notes, f"Rows of other machines, passed over: {len(reading.rows) - len(rows):,}."]
    return Magazines.of({machine: Reading(rows, reading.headings, notes)}, notes)
