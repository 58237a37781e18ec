"""The tools that NC programs call, from one file or an archive.

Each control's module gives a block's `steps`. `parsing` makes a routine of them, which is what a cell keeps.
`following` walks the routines, `rows` has the result, and `revising` fits an upload among earlier ones.
"""

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

from planning.reader.formats.archives import File, is_zip, unpacked
from planning.reader.formats.encoding import decode
from planning.reader.kinds.programs import ProgramRow
from planning.reader.limits import MAX_PROGRAM_LINES
from planning.reader.programs import heidenhain, iso, siemens
from planning.reader.programs.parsing import Parser
from planning.reader.programs.rows import rows_of
from planning.reader.programs.steps import Allowance, Dialect, Routine, printable
from planning.reader.reading import Reading
from planning.reader.refusal import Refusal, listed, noted, quoted
from planning.reader.values.layout import StatedLayout
from planning.rulebook.saying import say

HEAD = 100_000  # Characters in which a program must show itself.
BINARY = re.compile(r"[\x01-\x08\x0e-\x10\x15-\x19\x1c-\x1f]")  # A serial line leaves 0x11 to 0x14 behind.
WORDS = re.compile(r'[/ \t]*+(?:[A-Z]{1,2}[ \t]*+=?(?:[-+]?#?[0-9.]++|"[^"]*+"|<[^>]*+>)[ \t]*+)++', re.IGNORECASE)
COMMAND = re.compile(r"[GM][ \t]*+[0-9]", re.IGNORECASE)
ISO_CALL = re.compile(r"M0*9[789]|G6[56]|G116|CALL O|#[0-9<]", re.IGNORECASE)
NOTED_PROGRAMS = 20


def text_of(file: File, encoding: str) -> str:
    """Code is ASCII, so a comment in a code page that cannot be told is no reason to refuse it."""
    try:
        text = decode(file.content, encoding, [])
    except Refusal:
        text = file.content.decode("latin-1").replace("\r\n", "\n").replace("\r", "\n")
    return re.sub("[\0\x11-\x14\x1a]", "", text).replace("\xa0", " ")


def dialect_of(name: str, text: str) -> Dialect | None:
    head = text[:HEAD]
    if BINARY.search(head) or not head.strip():
        return None
    if heidenhain.HEADER.search(head):
        return heidenhain.HEIDENHAIN
    if name.lower().endswith((".mpf", ".spf")) or siemens.HEADER.search(head) or siemens.MARKS.search(head):
        return siemens.SIEMENS
    if iso.HEADER.search(head) and COMMAND.search(head):
        return iso.ISO
    code = iso.COMMENT.sub("", head)
    if not any(WORDS.fullmatch(block) and COMMAND.search(block) for block in code.split("\n")):
        return None
    return siemens.SIEMENS if siemens.LONE_NAME.search(code) and not ISO_CALL.search(code) else iso.ISO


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


def read_programs(data: bytes, layout: StatedLayout) -> Code | None:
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
