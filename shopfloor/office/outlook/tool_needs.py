"""What the tool room must have ready, shift by shift, for the plan in force."""

from dataclasses import dataclass
from datetime import datetime

from planning.models import Cell, Tool
from planning.rulebook.model.problem import Shift
from planning.rulebook.model.timetable import Timetable
from shopfloor.models import PlanRun, PlanTask

WORK = {PlanTask.Kind.PREPARE_TOOL.value: "prepare", PlanTask.Kind.REFURBISH_TOOL.value: "refurbish"}


@dataclass(frozen=True)
class ToolNeed:
    shift: Shift
    tool: Tool
    needed_at: datetime  # When it goes into the magazine, or is refurbished.
    from_magazine: bool  # It is taken out earlier in the plan, so it need not be fetched.
    task: PlanTask
    machine: str  # Empty where the cell has only one.

    @property
    def work(self) -> str:
        return WORK[self.task.kind]


def attended_shifts(run: PlanRun) -> list[Shift]:
    return [shift for shift in Timetable(run.problem).whole_shifts if shift.operators]


def tool_needs(cell: Cell, run: PlanRun) -> list[ToolNeed]:
    """One need for each preparation or refurbishing that is not yet booked, the most pressing first."""
    tools = {tool.code: tool for tool in cell.tools.all()}
    attended, machines = attended_shifts(run), cell.machines
    tasks = list(run.tasks.exclude(tool="").filter(done_at=None).select_related("load__order", "load__operation"))
    changes = [task for task in tasks if task.kind == PlanTask.Kind.CHANGE_TOOL]
    inserted_at = {(task.tool, task.load_id): task.start for task in changes}
    needs = []
    for task in tasks:
        if task.kind in WORK and task.tool in tools:
            preparing = task.kind == PlanTask.Kind.PREPARE_TOOL
            at = inserted_at.get((task.tool, task.load_id), task.end) if preparing else task.start
            shift = next((shift for shift in reversed(attended) if shift.start <= at), attended[0])
            returns = preparing and any(
                task.tool in one.remove and one.machine == task.machine and one.start < at for one in changes
            )
            needs.append(ToolNeed(shift, tools[task.tool], at, returns, task, machines.label(task.machine)))
    return sorted(needs, key=lambda need: need.needed_at)
