from functools import partial
from typing import Any

from django import forms
from django.contrib import messages
from django.core.exceptions import ValidationError
from django.core.validators import validate_email
from django.http import HttpResponse
from django.shortcuts import redirect, render

from planning.access.rights import Right
from planning.models import Operation
from planning.models.cell import FIRST_MACHINE
from planning.rulebook.saying import Refused, say
from planning.setup.forms import FoldingForm
from planning.setup.pages.cell import numbered
from planning.setup.pages.editing import values_of
from planning.setup.typed_lists import TypedList
from planning.web.guard import CellRequest, back, cell_page
from planning.web.submitting import accepted, editing, form_page, in_full, posted
from shopfloor.link.alerts.mail import mail_trouble
from shopfloor.link.alerts.reports import trial_report
from shopfloor.link.alerts.sending import NO_ADDRESS, channels_of, send
from shopfloor.link.learning import take_minutes
from shopfloor.link.linking import LINK_SETTINGS, ROUTE_SETTINGS, agent_address, delete_link, save_link, save_route
from shopfloor.link.magazine import forget_surprises, take_whole_list
from shopfloor.link.twins import likely_twin, name_of, other_links, twin_by_agent
from shopfloor.models import AlertRoute, MachineLink
from shopfloor.mtconnect.agent import Agent
from shopfloor.mtconnect.control import Cause
from shopfloor.mtconnect.survey import survey
from shopfloor.mtconnect.transport import LinkFault

TRIAL_SECONDS = 8
TRIAL_MESSAGE_SECONDS = 20  # For each channel. A proxy waits a minute for the page.
MOST_ROWS = 12


class LinkForm(FoldingForm):
    other_programs = TypedList("WARMUP, O9000", label="Programs that are no load", max_length=5000)
    fold, folded = "What to go by", LINK_SETTINGS[2:]

    class Meta:
        model = MachineLink
        fields = LINK_SETTINGS


class Addresses(TypedList):
    def read(self, part: str) -> list[Any]:
        try:
            validate_email(part)
        except forms.ValidationError:
            raise self.unreadable(part) from None
        return [part]


class RouteForm(forms.ModelForm):
    emails = Addresses("supervisor@example.com", label="E-mail to", max_length=2000)

    class Meta:
        model = AlertRoute
        fields = ROUTE_SETTINGS

    def __init__(self, *arguments: Any, **options: Any) -> None:
        super().__init__(*arguments, **options)
        self.fields["service"].required = False

    def clean_service(self) -> str:
        return self.cleaned_data["service"] or self.initial["service"]


@cell_page(get=Right.ADMINISTER, post=Right.ADMINISTER)
def link(request: CellRequest, number: int = FIRST_MACHINE) -> HttpResponse:
    cell, machine = request.cell, numbered(request.cell, number)
    stored = cell.links.filter(machine=number)
    blank = MachineLink(device=machine.device)
    form = editing(LinkForm(posted(request)), lambda: values_of(stored.first() or blank, LinkForm))
    context: dict[str, Any] = {"form": form, "machine": machine}

    def try_out(changes: dict[str, Any]) -> None:
        try:
            agent = Agent(agent_address(form.cleaned_data["address"]), form.cleaned_data["device"])
            context["found"] = found = survey(agent, TRIAL_SECONDS)
        except LinkFault as fault:
            raise ValidationError(str(fault)) from None
        context["found_runs"] = found.runs[::-1][:MOST_ROWS]
        if twin := twin_by_agent(other_links(cell, number), agent):
            context["twin"] = name_of(twin, cell)

    if "try" in request.POST:
        if accepted(form, try_out):
            return render(request, "link/link.html", context | {"link": stored.first()})
    elif accepted(form, lambda changes: save_link(cell, request.who, machine, in_full(form))):
        messages.success(request, "Saved. The machine is read within a few seconds.")
        return redirect("link", cell.code, number)
    runs = cell.machine_runs.filter(machine=number).select_related("load__order", "load__operation")
    gaps = cell.machine_spells.filter(machine=number, cause=Cause.UNKNOWN)
    context |= {"link": stored.first(), "runs": runs.reverse()[:MOST_ROWS], "gaps": gaps.reverse()[:5]}
    if context["link"] and (twin := likely_twin(context["link"])):
        context["twin"] = name_of(twin, cell)
    if request.htmx:
        return render(request, "link/state.html", context)
    return form_page(request, "link/link.html", context)


@cell_page(post=Right.ADMINISTER)
def link_delete(request: CellRequest, number: int) -> HttpResponse:
    delete_link(request.cell, request.who, numbered(request.cell, number))
    messages.success(request, "The link is deleted. Operators book starts and ends by hand.")
    return redirect("link", request.cell.code, number)


@cell_page(get=Right.ADMINISTER, post=Right.ADMINISTER)
def alert_route(request: CellRequest) -> HttpResponse:
    cell = request.cell
    stored = AlertRoute.objects.filter(cell=cell)
    form = editing(RouteForm(posted(request)), lambda: values_of(stored.first() or AlertRoute(), RouteForm))
    if accepted(form, partial(save_route, cell, request.who)):
        messages.success(request, "Saved.")
        if "try" in request.POST:
            _send_a_test(request, AlertRoute.objects.get(cell=cell))
        return redirect("alert-route", cell.code)
    context = {"form": form, "alerts": cell.alerts.prefetch_related("messages")[:MOST_ROWS]}
    return form_page(request, "link/route.html", context | {"no_mail": mail_trouble()})


def _send_a_test(request: CellRequest, route: AlertRoute) -> None:
    if not channels_of(route):
        messages.error(request, f"No test was sent. {NO_ADDRESS}")
    for channel in channels_of(route):
        if fault := send(route, channel, trial_report(request.cell, request.who), TRIAL_MESSAGE_SECONDS):
            messages.error(request, f"{channel.label}: {fault}")
        else:
            messages.success(request, f"{channel.label}: the test was sent.")


@cell_page(get=Right.VIEW)
def alerts(request: CellRequest) -> HttpResponse:
    return render(request, "link/strip.html")


@cell_page(post=Right.OPERATE)
def tools_seen(request: CellRequest, number: int) -> HttpResponse:
    forget_surprises(request.cell, numbered(request.cell, number).number)
    return HttpResponse()


@cell_page(post=Right.OPERATE)
def whole_list(request: CellRequest, number: int) -> HttpResponse:
    take_whole_list(request.cell, request.who, numbered(request.cell, number).number)
    text = "The magazine follows the machine's list in a moment."
    return render(request, "components/notice.html", {"level": "success", "text": text})


class MinutesForm(forms.Form):
    operation = forms.IntegerField(min_value=1, max_value=2**53)
    minutes = Operation._meta.get_field("minutes").formfield()
    machine = forms.CharField(required=False)


@cell_page(post=Right.PLAN)
def measured_minutes(request: CellRequest) -> HttpResponse:
    form = MinutesForm(request.POST)
    if not accepted(form, lambda values: take_minutes(request.cell, request.who, **values)):
        raise Refused(say("link.bad_minutes", faults=[error for errors in form.errors.values() for error in errors]))
    messages.success(request, "The routing has the measured minutes. Released orders keep theirs until they take it.")
    return back(request)
