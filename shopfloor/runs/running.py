"""Carries out one plan run on a worker."""

import logging
import time
from dataclasses import replace
from datetime import timedelta
from functools import partial

from django.db import InterfaceError, OperationalError, transaction
from django.db.models import F
from django.utils import timezone

from planning.changes import locked
from planning.models import Cell, Order
from planning.models.fields import with_codes
from planning.rulebook.model.plan import Plan
from planning.rulebook.model.problem import Problem, ProblemError
from planning.rulebook.saying import say
from shopfloor.engine.annealing.stopping import Progress, Stop
from shopfloor.engine.explaining.changes import what_changed
from shopfloor.engine.files import plan_to_json, problem_to_json
from shopfloor.models import PlanRun
from shopfloor.runs.current import plan_in_force
from shopfloor.runs.meanwhile import SnapshotMark
from shopfloor.runs.queue import request_plan, wake_worker
from shopfloor.runs.snapshot import snapshot
from shopfloor.runs.steps import set_targets, store_steps

logger = logging.getLogger(__name__)

REPORT_SECONDS = 0.5
# Where the cell changed during the search, short searches from the plan just found catch up with it.
CATCH_UP_SECONDS = (1.0, 0.3, 0.1)
# On a long list even those take seconds, and the next would be overtaken just as well.
LONGEST_CATCH_UP = timedelta(seconds=3)
# For a plan that the floor has contradicted, and so has steps that cannot be booked.
SPARE_SECONDS = (0.1, 0.1, 0.1)

# What this process is working on. Its pulse vouches for these, also while a search cannot report because it compiles.
runs_in_hand: dict[int, PlanRun] = {}


class Reporter:
    """Writes the search's progress to its row, and reads back whether somebody asked it to stop."""

    def __init__(self, run: PlanRun) -> None:
        self.row = run.while_held()
        self.reported = time.monotonic()
        self.stopped = False

    def report(self, progress: Progress) -> None:
        if time.monotonic() - self.reported >= REPORT_SECONDS:
            self.reported = time.monotonic()
            going = self.row.filter(stop_requested=False)
            self.stopped = not going.update(progress=progress.fraction, alive_at=timezone.now())


def claim(run_id: int) -> PlanRun | None:
    """Take the run, unless another worker has it or is still busy with the same cell."""
    run = PlanRun.objects.select_related("cell").filter(pk=run_id, status=PlanRun.Status.QUEUED).first()
    if run is None:
        return None
    with locked(run.cell):
        runs, now = run.cell.plan_runs, timezone.now()
        if runs.filter(status=PlanRun.Status.RUNNING).exists():
            return None
        queued = runs.filter(pk=run_id, status=PlanRun.Status.QUEUED)
        if not queued.update(status=PlanRun.Status.RUNNING, started_at=now, alive_at=now, attempts=F("attempts") + 1):
            return None
        return runs.get(pk=run_id)


def close(run: PlanRun, status: PlanRun.Status, **fields: object) -> bool:
    """End the run, if it is still this worker's, and pass on to the one that waited behind it."""
    with locked(run.cell):
        closed = run.while_held().update(status=status, finished_at=timezone.now(), **with_codes(PlanRun, fields))
        if closed and (waiting := run.cell.plan_runs.filter(status=PlanRun.Status.QUEUED).first()):
            transaction.on_commit(partial(wake_worker, waiting.pk))
    return bool(closed)


def _names_what_is_there(cell: Cell, problem: Problem, plan: Plan) -> bool:
    """Not so once a machine was added or deleted, or a tool that is to be handled has another id."""
    released = set(cell.orders.filter(status=Order.Status.RELEASED).values_list("number", flat=True))
    handled = {
        code for task in plan.tasks if task.tool and task.load.order in released for code in (task.tool, *task.remove)
    }
    machines = [cell.machines.label(one.number) for one in cell.machines]
    planned = [one.id for one in problem.all_machines]
    return planned == machines and handled <= set(cell.tools.values_list("code", flat=True))


def put_in_force(
    run: PlanRun, mark: SnapshotMark, problem: Problem, plan: Plan, old: Plan | None = None, *, last_try: bool = False
) -> bool:
    """Store the plan in place of the `old` one, unless the cell has changed since its snapshot.

    The last try is stored even then, since it knows more than the old plan, and the next run is asked for.
    """
    cell, files = run.cell, {"problem_file": problem_to_json(problem), "plan_file": plan_to_json(plan)}
    if old and (todo := what_changed(problem, old, plan)):
        files["news"] = {"todo": todo, "why": plan.why_changed}
    with locked(cell):
        is_behind = cell.revision != mark.revision
        if is_behind and not last_try:
            return False
        if is_behind and not _names_what_is_there(cell, problem, plan):
            closed = close(run, PlanRun.Status.SUPERSEDED)
        elif closed := close(run, PlanRun.Status.DONE, progress=1, revision=mark.revision, **files):
            store_steps(run, problem, plan, list(mark.work_since(cell)))
            set_targets(cell, problem, plan)
        if closed and is_behind:
            request_plan(cell, run.reason, run.method)
    return True


def plan_cell(run: PlanRun) -> None:
    from shopfloor.engine.solver import solve

    cell, reporter = run.cell, Reporter(run)
    in_force = plan_in_force(cell)
    plan = old = in_force.plan if in_force else None
    why = ""
    searches = (cell.search_seconds, *CATCH_UP_SECONDS, *SPARE_SECONDS)
    for turn, seconds in enumerate(searches):
        with locked(cell):
            now = timezone.now()
            mark, problem = SnapshotMark.of(cell), snapshot(cell, now, plan)
        stop = Stop(min(seconds, cell.search_seconds), requested=lambda: reporter.stopped)
        plan = solve(problem, run.method, stop, on_progress=reporter.report, partial=True)
        why = why or plan.why_changed
        is_enough = turn >= len(CATCH_UP_SECONDS) or (turn > 0 and timezone.now() - now > LONGEST_CATCH_UP)
        last_try = turn == len(searches) - 1 or (is_enough and not mark.is_contradicted(cell, plan))
        if put_in_force(run, mark, problem, replace(plan, why_changed=why), old, last_try=last_try):
            return


def carry_out(run_id: int) -> None:
    run = claim(run_id)
    if run is None:
        return
    began = time.monotonic()
    runs_in_hand[run.pk] = run
    try:
        plan_cell(run)
        logger.info("Run %s of %s took %.1f s: %s", run.pk, run.cell, time.monotonic() - began, run.reason)
    except ProblemError as error:
        logger.warning("Run %s of %s failed: %s", run.pk, run.cell, error)
        close(run, PlanRun.Status.FAILED, error=str(error))
    except (OperationalError, InterfaceError) as error:
        # The run falls silent, and is picked up like one whose worker died.
        logger.warning("Run %s of %s lost the database: %s", run.pk, run.cell, error)
    except Exception as error:
        logger.exception("Run %s of %s failed", run.pk, run.cell)
        close(run, PlanRun.Status.FAILED, error=say("runs.failed", error=error))
    finally:
        runs_in_hand.pop(run.pk, None)
