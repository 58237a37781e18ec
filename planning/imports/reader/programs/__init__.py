"""The tools that NC programs call, from one file or an archive."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence

from planning.imports.reader.archives import File, is_zip, unpacked
from planning.imports.reader.kinds.programs import ProgramRow
from planning.imports.reader.layout import Layout
from planning.imports.reader.limits import MAX_ID_LENGTH, MAX_PROGRAM_LINES, MAX_TEXT_LENGTH
from planning.imports.reader.programs.following import CALLERS_TOOL, Follower, Run
from planning.imports.reader.programs.sources import dialect_of, text_of
from planning.imports.reader.programs.steps import Allowance, Does, Parser, Routine
from planning.imports.reader.reading import Reading
from planning.imports.reader.refusal import Refusal, listed, quoted
from planning.spellings import file_stem, program_key

NO_PROGRAM = "The file holds no NC program in ISO code, Heidenhain or Siemens"
NOTED_PROGRAMS = 20


def read_programs(data: bytes, layout: Layout) -> Reading | None:
    """None for a single file that is no NC code."""
    notes: list[str] = []
    files = _files_in(data) if is_zip(data) else [File(layout.filename, data)]
    routines, others = _routines_of(files, layout.encoding)
    if not routines and is_zip(data):
        raise Refusal(f"{NO_PROGRAM}{': only ' + listed(others) if others else ''}.")
    if not routines:
        return None
    if others:
        notes.append(f"Not NC programs, and not read: {listed(others)}.")
    rows = _rows_of(routines)
    doubted = [row for row in rows if row.doubts and row.is_open]
    notes += [f"{row.program} {'; '.join(row.doubts or ())}." for row in doubted[:NOTED_PROGRAMS]]
    if len(doubted) > NOTED_PROGRAMS:
        notes.append(f"The same holds for {len(doubted) - NOTED_PROGRAMS:,} more programs.")
    if called := [row.program for row in rows if not row.is_open]:
        notes.append(f"Subprograms, followed from where they are called: {listed(called)}.")
    return Reading(rows, {"program": "program", "tools": "tools", "names": "names"}, notes)


def _files_in(data: bytes) -> Iterator[File]:
    for name, content in unpacked(data):
        if not name.startswith("__MACOSX/"):
            yield File(name.replace("\\", "/"), content)


def _routines_of(files: Iterable[File], encoding: str) -> tuple[list[Routine], list[str]]:
    parser, routines, others = Parser(), list[Routine](), []
    lines = Allowance(
        MAX_PROGRAM_LINES, f"There are more than {MAX_PROGRAM_LINES:,} lines. Send the programs in parts."
    )
    for file in files:
        text = "" if is_zip(file.content) else text_of(file, encoding)
        lines.spend(text.count("\n"))
        if dialect := dialect_of(file.name, text):
            routines += parser.routines(_printable(file.name), text, dialect)
        else:
            others.append(quoted(file.name))
    return routines, others


def _rows_of(routines: Sequence[Routine]) -> list[ProgramRow]:
    follower = Follower(routines)
    runs = [follower.run(routine) for routine in routines]
    called = _subprograms(routines, follower)
    rows = []
    for number, (routine, run, name) in enumerate(zip(routines, runs, _names(routines), strict=True), 1):
        tools, doubts = _tools_of(run, routine)
        further = (routine.is_first and file_stem(routine.file), _own_name(routine), _printable(routine.title))
        names = [one for one in dict.fromkeys(further) if one]
        rows.append(ProgramRow(number, name, tools, doubts or None, names, is_open=routine not in called))
    return rows


def _subprograms(routines: Sequence[Routine], follower: Follower) -> set[Routine]:
    """Of programs that only call each other, the first counts as the main one."""
    called = {other for routine in routines for other in follower.calls[routine] - {routine}}
    mains, reached = set(), set[Routine]()
    for routine in sorted(routines, key=called.__contains__):
        if routine not in reached:
            mains.add(routine)
            to_visit = {routine}
            while to_visit:
                reached |= to_visit
                to_visit = {other for one in to_visit for other in follower.calls[one]} - reached
    return set(routines) - mains


def _tools_of(run: Run, routine: Routine) -> tuple[list[str], list[str]]:
    doubts, used = list(run.doubts), run.used
    if not used and any(tool.what for tool in run.selected):
        used = run.selected
        doubts.append("has no M6, so every T word is taken as a tool")
    if CALLERS_TOOL in used:
        doubts.append("has an M6 before it names any tool")
    unknown = [quoted(tool.what) for tool in used if tool.does is Does.SELECT_UNKNOWN]
    if unknown:
        doubts.append(f"takes a tool number from a variable: {listed(unknown, 5)}")
    tools = list(dict.fromkeys(_printable(tool.what) for tool in used if tool.does is Does.SELECT))
    if long := next((tool for tool in tools if len(tool) > MAX_ID_LENGTH), None):
        where = quoted(routine.file or routine.name)
        raise Refusal(f"In {where}, the tool {quoted(long)} is longer than {MAX_ID_LENGTH} characters.")
    tools = [tool for tool in tools if tool]
    return tools, doubts or ([] if tools else ["calls no tool"])


def _own_name(routine: Routine) -> str:
    """Post-processors write O0000 where nobody gave a number."""
    return "" if program_key(routine.name) == "0" else _printable(routine.name)


def _names(routines: Sequence[Routine]) -> list[str]:
    """A program's own, unless others have it too. Then its file's, with the folder if that is needed."""
    choices = [
        [name for name in (_own_name(one), file_stem(one.file), one.file, _printable(one.title), one.name) if name]
        for one in routines
    ]
    counts = Counter(name for names in choices for name in set(names))
    return [
        next((name for name in names if counts[name] == 1), None)
        or f"{' in '.join(names[:2]) or 'unnamed'}"[: MAX_TEXT_LENGTH - 10] + (f" ({number})" if names else "")
        for number, names in enumerate(choices, 1)
    ]


def _printable(text: str) -> str:
    return "".join(filter(str.isprintable, text[-MAX_TEXT_LENGTH:])).strip()
