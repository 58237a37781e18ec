"""What the plan's pages and papers call its shifts, and the places of its tools."""

from collections import Counter
from collections.abc import Mapping, Sequence

from planning.rulebook.model.plan import Plan, Task, TaskKind
from planning.rulebook.model.pool import share_of
from planning.rulebook.model.problem import Problem, Shift

# Overtime can cut a shift in two, or put off the rest of a night until after midnight.
FORMS = (
    "{start:%a} {start.day} {name}",
    "{start:%a} {start.day} {name} {start:%H:%M}–{end:%H:%M}",
    "{start:%a} {start.day} {start:%b} {name} {start:%H:%M}–{end:%H:%M}",
    "{start:%a} {start.day} {start:%b %Y} {name} {start:%H:%M %z}",
)
Places = Mapping[str, Sequence[int | None]]  # The pockets of each tool's copies.


def shift_names(shifts: Sequence[Shift]) -> list[str]:
    """Each in the shortest form that tells it from the others."""
    names = [""] * len(shifts)
    for form in FORMS:
        times = Counter(name.casefold() for name in names)
        names = [
            name
            if name and times[name.casefold()] == 1
            else form.format(start=shift.start, end=shift.end, name=shift.name)
            for name, shift in zip(names, shifts, strict=True)
        ]
    return names


def tool_places(problem: Problem, plan: Plan) -> dict[Task, Places]:
    """For each task at a magazine: its own tool, and those that it takes out, as it finds them."""
    found: dict[Task, Places] = {}
    for machine in problem.all_machines:
        pockets: dict[str, Sequence[int | None]] = dict(machine.pockets or {})
        for task in share_of(machine, plan).tasks:
            if task.tool and task.kind is not TaskKind.PREPARE_TOOL:
                found[task] = {tool: pockets.get(tool, ()) for tool in (task.tool, *task.remove)}
            if task.kind is TaskKind.CHANGE_TOOL:
                pockets[task.tool] = task.pocket, *task.sister_pockets
            elif task.kind is TaskKind.MOVE_TOOL:
                pockets[task.tool] = [
                    task.pocket if at == task.from_pocket else at for at in pockets.get(task.tool, ())
                ]
    return found


def with_pockets(tool: str, places: Places) -> str:
    known = ", ".join(str(pocket) for pocket in places.get(tool, ()) if pocket)
    return f"{tool} ({known})" if known else tool
