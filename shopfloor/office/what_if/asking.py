"""Starting and cancelling a study, and what it has found. Its rows are the request; Celery only wakes a worker."""

from dataclasses import dataclass, replace
from functools import partial

from django.core.exceptions import ValidationError
from django.db import transaction

from planning.changes import locked, record
from planning.masterdata.tool_ids.names import ToolNames
from planning.models import Cell
from planning.rulebook.model.records import decode, encode
from planning.rulebook.saying import Refused, say
from shopfloor.engine.checks.consistency import MOST_MACHINES
from shopfloor.models import Pulse, Replication, Study
from shopfloor.runs.queue import wake_workers
from shopfloor.runs.real_cell import scenario_of
from shopfloor.simulation.changes import KINDS, Change
from shopfloor.simulation.comparison import Comparison, compare, sentence
from shopfloor.simulation.outcome import RunOutcome
from shopfloor.simulation.permanence import Advice, advise
from shopfloor.simulation.scenario import MOST_DEMAND, Scenario

MOST_RUNNING, MOST_KEPT = 3, 50  # Studies of one cell.
KEEPING_UP = 0.97  # Of the demand.


def wake_for(replications: list[int]) -> None:
    wake_workers("shopfloor.replicate", replications, queue=Pulse.Job.STUDIES.value)


def start_study(cell: Cell, who: str, study: Study) -> Study:
    """Saves and queues a study that has its question filled in. Amount and demand may be left to their defaults."""
    scenario = scenario_of(cell)
    if study.amount is None:
        study.amount = KINDS[study.kind].amounts.usual
    study.tools = ToolNames(cell).tools(study.tools)
    study.demand = study.demand or scenario.demand
    scenario = replace(scenario, demand=study.demand)
    _check(study.change, scenario)
    with locked(cell):
        if cell.studies.filter(status=Study.Status.RUNNING).count() >= MOST_RUNNING:
            raise Refused(say("what_if.too_many", most=MOST_RUNNING), "too_many_studies")
        study.cell, study.who, study.method, study.scenario_file = cell, who, cell.method, encode(scenario)
        study.save()
        runs = Replication.objects.bulk_create(Replication(study=study, seed=n + 1) for n in range(study.replications))
        old = list(cell.studies.values_list("pk", flat=True)[MOST_KEPT:])
        cell.studies.filter(pk__in=old).exclude(status=Study.Status.RUNNING).delete()
        record(cell, who, "what_if", say("what_if.asked", change=study.change))
        transaction.on_commit(partial(wake_for, [run.pk for run in runs]))
    return study


def cancel_study(cell: Cell, who: str, study: Study) -> None:
    with locked(cell):
        if not cell.studies.filter(pk=study.pk, status=Study.Status.RUNNING).update(status=Study.Status.CANCELLED):
            raise Refused(say("what_if.ended"), "not_running")
        record(cell, who, "what_if", say("what_if.cancelled", change=study.change))


def _check(change: Change, scenario: Scenario) -> None:
    least, _, most = KINDS[change.kind].amounts
    if not least <= change.amount <= most:
        raise ValidationError({"amount": f"Give a number from {least} to {most}."})
    if change.kind == "fixture" and change.fixture not in scenario.fixtures:
        raise ValidationError({"fixture": f"Name one of the cell's fixtures: {', '.join(scenario.fixtures)}."})
    if change.kind == "pallet" and change.pallet not in scenario.carried:
        raise ValidationError({"pallet": f"Name one of the cell's pallets: {', '.join(map(str, scenario.carried))}."})
    if unknown := set(change.tools) - {tool.id for tool in scenario.tools}:
        raise ValidationError(f"The cell has no tool {min(unknown)}.")
    changed = change.applied_to(scenario)
    if len(changed.machines) > MOST_MACHINES:
        raise ValidationError({"amount": f"A cell has {MOST_MACHINES} machines at most."})
    if scenario.demand > (highest := MOST_DEMAND * len(changed.machines)):
        raise ValidationError({"demand": f"Ensure this value is less than or equal to {highest}."})
    if _hours_alone(changed) == _hours_alone(scenario):
        raise ValidationError("That is how the cell is today, so there is nothing to compare.")


def _hours_alone(scenario: Scenario) -> Scenario:
    """Without what shifts are called, and which day they are counted with."""
    return replace(scenario, week=tuple(replace(shift, name="", weekday=0) for shift in scenario.week))


@dataclass(frozen=True)
class Findings:
    sentence: str
    measures: dict[str, Comparison]
    keeps_up: bool  # Today's cell cuts all that is ordered, so no equipment can add spindle hours.
    permanent_tools: Advice


def findings(study: Study) -> Findings | None:
    if study.status != Study.Status.DONE:
        return None
    pairs = [decode(tuple[RunOutcome, ...], run.outcomes, "outcomes") for run in study.runs.all()]
    measures = compare(pairs, study.days, study.change.staffs_the_night)
    return Findings(
        sentence(str(study.change), measures),
        measures,
        keeps_up=measures["spindle_hours"].today.mean >= KEEPING_UP * study.demand,
        permanent_tools=advise(study.scenario.tools, [today for today, _ in pairs], study.days),
    )
