"""What the machines should have made on their own, going by the pallets that were left and the evening's plan."""

from collections.abc import Iterator, Sequence
from datetime import datetime

from planning.models import Load
from planning.rulebook.transitions.obstacles import to_cut
from shopfloor.floor.agenda import run_in_force
from shopfloor.floor.floor import Floor
from shopfloor.floor.night import LINGERING, Night
from shopfloor.floor.night.report import NightLoad, Outcome
from shopfloor.models import PlanRun, PlanTask


def evening_run(floor: Floor, night: Night) -> int | None:
    """The last plan before the operators left, however late. Later ones have no steps for what they take as cut."""
    clamped = (load.clamped_at for load in floor.on_pallets if load.clamped_at)
    left_at = max([night.start, *(at for at in clamped if at < night.morning)]) + LINGERING
    evening = floor.cell.plan_runs.filter(status=PlanRun.Status.DONE, finished_at__lte=left_at)
    return evening.values_list("pk", flat=True).first()


def reckon(floor: Floor, left: dict[Load, Sequence[Night]], now: datetime, were_ready: bool = False) -> list[NightLoad]:
    """Runs each load through its machine in the first of its nights whose plan has it.

    Loads that cannot be cut as things stand are passed over, unless they `were_ready` then.
    """
    steps: dict[int, PlanTask] = {}
    planned: dict[int, int] = {}
    nights = sorted({night for own in left.values() for night in own})
    for night in nights:
        run, waiting = evening_run(floor, night), [load for load, own in left.items() if night in own]
        starts = PlanTask.objects.filter(kind=PlanTask.Kind.START_LOAD, load__in=waiting)
        for step in starts.filter(run=run or run_in_force(floor.cell) or 0).exclude(load__in=list(steps)):
            planned[step.load_id] = step.machine
            steps |= {step.load_id: step} if step.start < night.end else {}
    starts_in_turn = list(steps.values())
    loads = [one for own in floor.at_each for one in _on_one_machine(own, now, left, starts_in_turn, were_ready)]
    # A pallet pool takes whatever stands ready, planned or not.
    listed = {entry.load for entry in loads}
    for load in (load for load in left if load not in listed and load.operation.unattended):
        able = [own.machine.number for own in floor.at_each if not to_cut(own, load)]
        if able := able or [planned[load.pk]] * (were_ready and load.pk in planned):
            machine = planned[load.pk] if planned.get(load.pk) in able else able[0]
            ends = (entry.end for entry in loads if entry.reckoned != "not run" and entry.machine == machine)
            start = max([left[load][0].start, *ends])
            loads.append(NightLoad(load, start, start + load.length_on(machine), "not run", machine))
    return loads


def _on_one_machine(
    floor: Floor, now: datetime, left: dict[Load, Sequence[Night]], starts: list[PlanTask], were_ready: bool
) -> Iterator[NightLoad]:
    machine, down, running = floor.machine.number, floor.breakdown, floor.running
    cut_until = min(now, down.start) if down else now
    free_at = min((own[0].start for own in left.values() if own), default=now) - LINGERING

    def by_then(end: datetime) -> Outcome:
        return "made" if end <= cut_until else "running"

    for load in (load for load in left if load.is_set_aside and load.machine == machine):
        yield NightLoad(load, load.started_at or now, min(now, load.running_until), "made", machine)
    if running and running in left:
        free_at = running.running_until
        yield NightLoad(running, running.started_at or now, free_at, by_then(free_at), machine)
    clamped = {load.pk: load for load in left if load.state == Load.State.CLAMPED and not load.is_set_aside}
    for step in (step for step in starts if step.load_id in clamped and step.machine == machine):
        load = clamped[step.load_id]
        start = max(free_at, step.start, load.clamped_at or step.start)
        if start > cut_until or load.stopped_by or (not were_ready and to_cut(floor, load)):
            yield NightLoad(load, start, start + load.length_on(machine), "not run", machine)
            continue
        free_at = start + load.length_on(machine)
        if down and free_at > down.start:
            free_at += down.end - down.start
        yield NightLoad(load, start, free_at, by_then(free_at), machine)
