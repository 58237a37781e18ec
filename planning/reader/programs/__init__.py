"""The tools that NC programs call, from one file or an archive.

`sources` tells the control, whose module gives a block's `steps`. `parsing` makes a routine of them, which is what a
cell keeps. `following` walks the routines, `rows` has the result, and `revising` fits an upload among earlier ones.
"""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

from planning.reader.formats.archives import File, is_zip, unpacked
from planning.reader.kinds.programs import ProgramRow
from planning.reader.limits import MAX_PROGRAM_LINES
from planning.reader.programs.parsing import Parser
from planning.reader.programs.rows import rows_of
from planning.reader.programs.sources import dialect_of, text_of
from planning.reader.programs.steps import Allowance, Routine, printable
from planning.reader.reading import Reading
from planning.reader.refusal import Refusal, listed, noted, quoted
from planning.reader.values.layout import Layout
from planning.rulebook.saying import say

NOTED_PROGRAMS = 20


@dataclass(frozen=True)
class Code(Reading):
    routines: Sequence[Routine]  # One for each row.
    other_files: Sequence[str]

    def state(self, rows: Sequence[ProgramRow]) -> None:
        """A cell states them anew, since it may have the subprograms that the upload lacks."""
        self.rows[:] = rows
        self.notes[:] = noted("reader.not_programs", self.other_files)
        self.notes.extend(doubts_of([row for row in rows if row.is_open]))
        self.notes.extend(noted("reader.subprograms", [row.program for row in rows if not row.is_open]))


def read_programs(data: bytes, layout: Layout) -> Code | None:
    """None for a single file that is no NC code."""
    files = _files_in(data) if is_zip(data) else [File(layout.filename, data)]
    routines, others = _routines_of(files, layout.encoding)
    if not routines and is_zip(data):
        raise Refusal(say("reader.only_other_files", files=listed(others)) if others else say("reader.no_program"))
    if not routines:
        return None
    code = Code([], {"program": "program", "tools": "tools", "names": "names"}, [], routines, others)
    code.state(list(rows_of(routines).values()))
    return code


def doubts_of(rows: Sequence[ProgramRow]) -> list[str]:
    doubted = [row for row in rows if row.doubts]
    notes = [say("reader.program_in_doubt", program=row.program, doubts=row.doubts) for row in doubted[:NOTED_PROGRAMS]]
    if len(doubted) > NOTED_PROGRAMS:
        notes.append(say("reader.more_in_doubt", more=len(doubted) - NOTED_PROGRAMS))
    return notes


def _files_in(data: bytes) -> Iterator[File]:
    for name, content in unpacked(data):
        if not name.startswith("__MACOSX/"):
            yield File(name.replace("\\", "/"), content)


def _routines_of(files: Iterable[File], encoding: str) -> tuple[list[Routine], list[str]]:
    parser, routines, others = Parser(), list[Routine](), []
    lines = Allowance(MAX_PROGRAM_LINES, say("reader.too_many_lines", most=MAX_PROGRAM_LINES))
    for file in files:
        text = "" if is_zip(file.content) else text_of(file, encoding)
        lines.spend(text.count("\n"))
        if dialect := dialect_of(file.name, text):
            routines += parser.routines(printable(file.name), text, dialect)
        else:
            others.append(quoted(file.name))
    return routines, others
