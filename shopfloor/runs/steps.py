"""Stores a plan's steps as rows that can be booked, with a pocket for every tool that it inserts."""

from collections.abc import Iterator

from planning.models import Cell, Load
from shopfloor.engine.model.plan import Plan
from shopfloor.floor.pockets import Layout, find_room
from shopfloor.models import PlanRun, PlanTask
from shopfloor.runs.snapshot import load_key

Kind = PlanTask.Kind


def store_steps(run: PlanRun, plan: Plan) -> None:
    open_loads = run.cell.loads.filter(state__in=Load.OPEN).select_related("order", "operation")
    loads = {load_key(load): load for load in open_loads}
    steps = [
        PlanTask(
            run=run,
            kind=task.kind,
            index=index,
            start=task.start,
            end=task.end,
            load=loads[task.load],
            tool=task.tool,
            remove=list(task.remove),
        )
        for index, task in enumerate(plan.tasks)
    ]
    for index, planned in enumerate(plan.loads):
        load = loads[planned.key]
        for kind, at in ((Kind.START_LOAD, planned.start), (Kind.END_LOAD, planned.end)):
            started = kind == Kind.START_LOAD and load.state == Load.State.RUNNING
            done_at = load.started_at if started else None
            steps.append(PlanTask(run=run, kind=kind, index=index, start=at, end=at, load=load, done_at=done_at))
    # At one instant a load ends first, then comes work that takes no time, then the next load starts.
    rank = {Kind.END_LOAD.value: 0, Kind.START_LOAD.value: 2}
    steps.sort(key=lambda step: (step.start, rank.get(step.kind, 1 if step.start == step.end else 3)))
    PlanTask.objects.bulk_create(with_pockets(run.cell, steps))


def with_pockets(cell: Cell, steps: list[PlanTask]) -> Iterator[PlanTask]:
    """Plays the changes through the magazine, and puts before each the moves that it takes."""
    layout, tools = Layout.of(cell), {tool.code: tool for tool in cell.tools.all()}
    cutting: list[str] = []
    for step in steps:
        if step.kind in PlanTask.MACHINE_KINDS:
            cutting = step.load.operation.tools if step.kind == Kind.START_LOAD else []
        elif step.kind == Kind.CHANGE_TOOL:
            step.pocket, moves = find_room(layout, tools[step.tool], step.remove, cutting)
            for tool, pocket in moves:
                leaving = layout.in_the_way(tool, pocket)
                yield PlanTask(
                    run=step.run,
                    kind=Kind.MOVE_TOOL,
                    index=step.index,
                    start=step.start,
                    end=step.start,
                    load=step.load,
                    tool=tool.code,
                    remove=leaving,
                    pocket=pocket,
                )
                layout = layout.without(leaving)
                layout.put(tool, pocket)
            layout = layout.without(step.remove)
            layout.put(tools[step.tool], step.pocket)
        yield step
