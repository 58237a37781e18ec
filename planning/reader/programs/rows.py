"""Each program's name, tools and doubts, among all the programs that it may call."""

from collections import Counter
from collections.abc import Collection, Sequence

from planning.reader.kinds.programs import ProgramRow
from planning.reader.limits import MAX_ID_LENGTH, MAX_TEXT_LENGTH
from planning.reader.programs.following import CALLERS_TOOL, SURE, Trace, Tracer
from planning.reader.programs.steps import Does, NcStep, Routine
from planning.reader.refusal import Refusal, listed, quoted
from planning.rulebook.saying import say
from planning.rulebook.spellings import file_stem

NO_TOOL = NcStep(Does.SELECT)


def rows_of(routines: Sequence[Routine], listed_only: Collection[Routine] = ()) -> dict[Routine, ProgramRow]:
    """Those that are `listed_only` can be called, keep their names, and get no row."""
    # In one order, so that it makes no difference how they came.
    in_order = sorted(routines, key=lambda one: (one.file, one.is_inner, one.head, one.name))
    follower = Tracer([*in_order, *listed_only])
    runs = {routine: follower.run(routine) for routine in in_order}
    _doubt_uncalled(runs, follower)
    called, names = _subprograms(routines, follower), _names(in_order, {one.name for one in listed_only})
    rows = {}
    for number, routine in enumerate(routines, 1):
        tools, doubts = _tools_of(runs[routine], routine)
        rows[routine] = ProgramRow(number, names[routine], tools, doubts or None, routine.names, routine not in called)
    return rows


def _doubt_uncalled(runs: dict[Routine, Trace], follower: Tracer) -> None:
    """A subprogram that follows its main program in one file may be called by a code of the machine's maker."""
    called = {other for others in follower.calls.values() for other in others}
    mains = {(one.file, one.head): one for one in runs if not one.is_inner and not one.is_written_as_subprogram}
    for routine, run in runs.items():
        main = mains.get((routine.file, routine.head))
        has_tools = run.selected or SURE in run.used.values()
        if main and routine.is_inner and routine not in called and has_tools and routine.is_written_as_subprogram:
            runs[main].doubt(say("reader.subprogram_never_reached", name=quoted(routine.name)))


def _subprograms(routines: Sequence[Routine], follower: Tracer) -> set[Routine]:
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


def _tools_of(run: Trace, routine: Routine) -> tuple[list[str], list[str]]:
    doubts = list(run.doubts)
    used = [tool for tool, by in run.used.items() if tool != NO_TOOL and (by == SURE or tool != CALLERS_TOOL)]
    if all(run.used[tool] != SURE for tool in used) and any(tool.what for tool in run.selected):
        used = list(run.selected)
        doubts.append(say("reader.no_m6"))
    elif unsure := [
        say("reader.loaded_by", tool=quoted(tool.what), code=run.used[tool]) for tool in used if run.used[tool] != SURE
    ]:
        doubts.append(say("reader.loads_without_m6", tools=listed(unsure, 5)))
    if CALLERS_TOOL in used:
        doubts.append(say("reader.m6_before_tool"))
    if unknown := [quoted(tool.what) for tool in used if tool.does is Does.SELECT_UNKNOWN]:
        doubts.append(say("reader.tool_from_variable", variables=listed(unknown, 5)))
    tools = [tool.what for tool in used if tool.does is Does.SELECT and tool.what]
    if long := next((tool for tool in tools if len(tool) > MAX_ID_LENGTH), None):
        where = quoted(routine.file or routine.name)
        raise Refusal(say("reader.tool_id_too_long", program=where, tool=quoted(long), most=MAX_ID_LENGTH))
    return tools, doubts or ([] if tools else [say("reader.calls_no_tool")])


def _names(routines: Sequence[Routine], taken: set[str]) -> dict[Routine, str]:
    """A program's own, unless others have it too. Then its file's, with the folder if that is needed."""
    choices = {one: _choices(one) for one in routines}
    counts = Counter([*taken, *(name for names in choices.values() for name in set(names))])
    chosen = {one: next((name for name in names if counts[name] == 1), "") for one, names in choices.items()}
    for routine in (one for one in routines if not chosen[one]):
        in_full = " in ".join(dict.fromkeys(filter(None, [routine.name, routine.file]))) or "unnamed"
        name = stem = in_full[: MAX_TEXT_LENGTH - 10]
        while counts[name]:
            counts[stem] += 1
            name = f"{stem} ({counts[stem]})"
        chosen[routine], counts[name] = name, 1
    return chosen


def _choices(routine: Routine) -> list[str]:
    of_the_file = [file_stem(routine.file), routine.file] if routine.has_file_name else []
    return list(filter(None, [routine.own_name, *of_the_file, routine.title, routine.name]))
