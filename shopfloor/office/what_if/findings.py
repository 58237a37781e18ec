"""What a finished study says."""

from dataclasses import dataclass

from planning.rulebook.model.records import decode
from shopfloor.models import Study
from shopfloor.simulation.comparison import Comparison, compare, sentence
from shopfloor.simulation.outcome import Outcome
from shopfloor.simulation.permanence import Advice, advise

KEEPING_UP = 0.97  # Of the demand.


@dataclass(frozen=True)
class Findings:
    sentence: str
    measures: dict[str, Comparison]
    keeps_up: bool  # Today's cell cuts all that is ordered, so no equipment can add spindle hours.
    permanent_tools: Advice


def findings(study: Study) -> Findings | None:
    if study.status != Study.Status.DONE:
        return None
    pairs = [decode(tuple[Outcome, ...], run.outcomes, "outcomes") for run in study.runs.all()]
    measures = compare(pairs, study.days, study.change.staffs_the_night)
    return Findings(
        sentence(str(study.change), measures),
        measures,
        keeps_up=measures["spindle_hours"].today.mean >= KEEPING_UP * study.demand,
        permanent_tools=advise(study.scenario.tools, [today for today, _ in pairs], study.days),
    )
