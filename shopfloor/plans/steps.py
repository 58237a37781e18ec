"""Stores a plan's steps as rows that can be booked."""

from planning.models import Load
from shopfloor.engine.plan import Plan
from shopfloor.models import PlanRun, PlanTask
from shopfloor.plans.snapshot import load_key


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
        for kind, at in ((PlanTask.Kind.START_LOAD, planned.start), (PlanTask.Kind.END_LOAD, planned.end)):
            started = kind == PlanTask.Kind.START_LOAD and load.state == Load.State.RUNNING
            done_at = load.started_at if started else None
            steps.append(PlanTask(run=run, kind=kind, index=index, start=at, end=at, load=load, done_at=done_at))
    # At one instant a load ends first, then the operator works, then the next load starts.
    rank = {PlanTask.Kind.END_LOAD.value: 0, PlanTask.Kind.START_LOAD.value: 2}
    steps.sort(key=lambda step: (step.start, rank.get(step.kind, 1 if step.start == step.end else 3)))
    PlanTask.objects.bulk_create(steps)
