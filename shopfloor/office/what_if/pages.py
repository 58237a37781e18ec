from dataclasses import dataclass
from typing import Any

from django import forms
from django.core.exceptions import ValidationError
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django_htmx.http import HttpResponseClientRefresh

from planning.access.rights import Right
from planning.rulebook.saying import Refused, say
from planning.web.guard import CellRequest, cell_page
from shopfloor.models import Pulse, Study
from shopfloor.office.what_if.asking import cancel_study, findings, start_study
from shopfloor.runs.pulses import state_of
from shopfloor.runs.real_cell import scenario_of
from shopfloor.simulation.changes import KINDS, Kind
from shopfloor.simulation.comparison import Comparison, Estimate
from shopfloor.simulation.scenario import Scenario

LEFT, WIDTH = 92, 216
ZERO = LEFT + WIDTH // 2
ROWS = (18, 46, 88)


def offered(has_faces: bool) -> dict[str, Kind]:
    """A shop with tombstones buys pallets, not lone fixtures. Other permanent tools come from a study's advice."""
    return {code: kind for code, kind in KINDS.items() if kind.asks and code != ("fixture" if has_faces else "pallet")}


@dataclass(frozen=True)
class IntervalMark:
    label: str
    y: int
    x: int
    low: int
    high: int
    figure: str
    interval: str


class IntervalChart:
    """One comparison for `what_if/chart.html`: two bars with their intervals, and the difference around zero."""

    left, right, zero = LEFT, LEFT + WIDTH, ZERO

    def __init__(self, comparison: Comparison) -> None:
        self.title, self.verdict = comparison.measure.title, comparison.verdict
        self.decimals = comparison.measure.decimals
        today, changed, difference = comparison.today, comparison.changed, comparison.difference
        scale = WIDTH / (max(today.high, changed.high) or 1)
        self.today = self._mark("Today", ROWS[0], today, LEFT, scale)
        self.changed = self._mark("Changed", ROWS[1], changed, LEFT, scale)
        reach = max(-difference.low, difference.high, 10**-self.decimals)
        self.difference = self._mark("Difference", ROWS[2], difference, ZERO, WIDTH / 2 / reach, sign="+")
        self.marks = self.today, self.changed, self.difference

    def _mark(self, label: str, y: int, estimate: Estimate, origin: int, scale: float, sign: str = "") -> IntervalMark:
        values = [estimate.mean, estimate.low if sign else max(0, estimate.low), estimate.high]
        x, low, high = (round(origin + scale * value) for value in values)
        figure, *ends = (f"{value:{sign}z.{self.decimals}f}".replace("-", "\N{MINUS SIGN}") for value in values)
        return IntervalMark(label, y, x, low, high, figure, " to ".join(ends))


class StudyForm(forms.ModelForm):
    class Meta:
        model = Study
        fields = ["fixture", "pallet", "amount", "demand", "days", "replications"]

    def __init__(self, data: Any, code: str, scenario: Scenario) -> None:
        kind = KINDS[code]
        initial = {"amount": kind.amounts.usual, "demand": scenario.demand}
        super().__init__(data, initial=initial, instance=Study(kind=code))
        self.fields["amount"].label = kind.asks
        self.fields["amount"].widget.attrs.update(min=kind.amounts.least, max=kind.amounts.most)
        if code == "fixture":
            counts = [(name, f"{name} (now {count})") for name, count in scenario.fixtures.items()]
            self.fields["fixture"] = forms.ChoiceField(choices=counts)
        else:
            del self.fields["fixture"]
        if code == "pallet":
            pallets = [(number, f"{number}: {', '.join(own)}") for number, own in scenario.carried.items()]
            self.fields["pallet"] = forms.TypedChoiceField(choices=pallets, coerce=int, label="Like pallet")
        else:
            del self.fields["pallet"]


def to_study(study: Study) -> HttpResponse:
    return redirect("study", study.cell.code, study.pk)


@cell_page(get=Right.VIEW, post=Right.PLAN)
def what_if(request: CellRequest) -> HttpResponse:
    context: dict[str, Any] = {"studies": request.cell.studies.defer("scenario_file")}
    try:
        scenario = scenario_of(request.cell)
    except Refused as refusal:
        return render(request, "what_if/ask.html", context | {"refusal": refusal})
    kinds, code = offered(scenario.has_faces), request.GET.get("change", "")
    code = code if code in KINDS and KINDS[code].asks else next(iter(kinds))
    form = StudyForm(request.POST if request.method == "POST" else None, code, scenario)
    if form.is_valid():
        try:
            return to_study(start_study(request.cell, request.who, form.instance))
        except ValidationError as error:
            form.add_error(None, error)
    context |= {"form": form, "scenario": scenario, "kinds": kinds, "chosen": code}
    return render(request, "what_if/ask.html", context, status=422 if form.errors else 200)


@cell_page(get=Right.VIEW)
def study_page(request: CellRequest, pk: int) -> HttpResponse:
    study = get_object_or_404(request.cell.studies.defer("scenario_file"), pk=pk)
    stalled = state_of(Pulse.Job.STUDIES) in (Pulse.State.STOPPED, Pulse.State.CUT_OFF)
    context: dict[str, Any] = {"study": study, "stalled": stalled}
    if request.htmx:
        running = study.status == Study.Status.RUNNING
        return render(request, "what_if/progress.html", context) if running else HttpResponseClientRefresh()
    if found := findings(study):
        shown = dict(found.measures)
        night = shown["night_hours"]
        if not night.changed.mean and night.verdict != "worse":  # There are none to compare, and none are missed.
            del shown["night_hours"]
        context |= {"found": found, "charts": [IntervalChart(measure) for measure in shown.values()]}
    return render(request, "what_if/study.html", context)


@cell_page(post=Right.PLAN)
def cancel(request: CellRequest, pk: int) -> HttpResponse:
    study = get_object_or_404(request.cell.studies, pk=pk)
    cancel_study(request.cell, request.who, study)
    return to_study(study)


@cell_page(post=Right.PLAN)
def try_advice(request: CellRequest, pk: int) -> HttpResponse:
    earlier = get_object_or_404(request.cell.studies, pk=pk)
    if not (found := findings(earlier)):
        raise Refused(say("what_if.no_advice"), "no_advice")
    # Whatever has been changed in the set-up since then must not be changed back.
    standing = set(request.cell.tools.values_list("code", "permanent"))
    unchanged = {tool.id for tool in earlier.scenario.tools if (tool.id, tool.permanent) in standing}
    tools = [tool for tool in found.permanent_tools.tools if tool in unchanged]
    if not tools:
        raise Refused(say("what_if.as_advised"), "no_advice")
    study = Study(
        kind="permanent-tools", tools=tools, demand=earlier.demand, days=earlier.days, replications=earlier.replications
    )
    return to_study(start_study(request.cell, request.who, study))
