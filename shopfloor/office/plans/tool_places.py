"""Where the tools are that a plan's tasks take hold of, for paper that has to do without the terminal."""

from collections.abc import Mapping, Sequence

from planning.rulebook.model.plan import Plan, Task, TaskKind
from planning.rulebook.model.pool import share_of
from planning.rulebook.model.problem import Problem

Places = Mapping[str, Sequence[int | None]]  # The pockets of each tool's copies.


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
