"""What the terminal's buttons send. A success needs no answer: the screen then reloads itself."""

from collections.abc import Callable, Mapping
from datetime import datetime, timedelta
from typing import Any, NamedTuple

from django.http import Http404, HttpResponse, QueryDict
from django.shortcuts import get_object_or_404, render
from django.utils import timezone
from django_htmx.http import reswap, retarget
from rest_framework.serializers import DateTimeField, Serializer

from planning.access.badges import forget
from planning.access.rights import Right
from planning.models.fields import TEXT_LENGTH
from planning.rulebook.saying import Refused, duration, say
from planning.web.api.errors import field_errors
from planning.web.guard import CellRequest, cell_page
from planning.web.submitting.once import KEY_HEADER
from shopfloor.bookings import actions
from shopfloor.bookings.actions import ACTIONS, CHOICES
from shopfloor.bookings.book import Action, book
from shopfloor.bookings.choices import Consequence, consequence
from shopfloor.bookings.disturbances.corrections import LifeChanged
from shopfloor.bookings.routine.morning import confirm_night
from shopfloor.bookings.routine.work import NotCleared
from shopfloor.bookings.undo import undo
from shopfloor.floor.agenda import open_steps
from shopfloor.floor.claims import let_go, take
from shopfloor.models import PlanTask
from shopfloor.terminal.api import HandOverNoteSerializer
from shopfloor.terminal.board import person_at
from shopfloor.terminal.hand_over import leave_note, mark_read

LONGEST_WAIT = timedelta(days=7)


class Effect(NamedTuple):
    name: str
    before: str
    after: str
    change: str
    worse: bool


def effects(found: Consequence) -> list[Effect]:
    """The consequence of a choice, figure by figure."""
    before, after = found.before, found.after
    night = effect("Cutting in the night", before.first_night_minutes, after.first_night_minutes, duration)
    return [
        effect("Tools to insert", before.tool_changes, after.tool_changes, str),
        effect("Machine idle in the next 24 h", before.first_day_idle_minutes, after.first_day_idle_minutes, duration),
        night._replace(worse=not night.worse),
        effect("Late orders", before.late_orders, after.late_orders, str),
        effect("Lateness in all", before.late_minutes, after.late_minutes, duration),
    ]


def effect(name: str, before: float, after: float, written: Callable[[float], str]) -> Effect:
    change = round(after - before)
    signed = f"{'+' if change > 0 else '−'}{written(abs(change))}" if change else ""
    return Effect(name, written(before), written(after), signed, worse=change > 0)


def valid(body: type[Serializer], data: Mapping[str, Any]) -> dict[str, Any]:
    form = body(data=data)
    if not form.is_valid():
        faults = (f"{fault['field'].replace('_', ' ')}: {fault['message']}" for fault in field_errors(form.errors))
        raise Refused(say("terminal.invalid", faults=faults), "invalid")
    return form.validated_data


def told(request: CellRequest, text: str = "") -> HttpResponse:
    """Takes the place of the last refusal on the screen."""
    return render(request, "components/notice.html", {"level": "success", "text": text}) if text else HttpResponse()


def in_the_dialog(response: HttpResponse) -> HttpResponse:
    return reswap(retarget(response, "#dialog"), "innerHTML")


def request_key(request: CellRequest, header: str = KEY_HEADER) -> str:
    """The terminal sends a retry under the key of its first try."""
    key = request.headers.get(header, "")
    return key if len(key) <= TEXT_LENGTH and key.isprintable() else ""


class HeldUp(Serializer):
    waited_seconds = actions.Minutes(min_value=0, required=False)
    scanned_at = DateTimeField(required=False)


def moment_made(request: CellRequest) -> datetime | None:
    """The terminal says how long ago, so that its clock need not be right. An answer has the moment of its scan."""
    sent = {"waited_seconds": request.headers.get("Waited-Seconds"), "scanned_at": request.POST.get("scanned_at")}
    said = valid(HeldUp, {name: value for name, value in sent.items() if value})
    if not said:
        return None
    now = timezone.now()
    seconds = (now - said["scanned_at"]).total_seconds() if "scanned_at" in said else said["waited_seconds"]
    if seconds > LONGEST_WAIT.total_seconds():
        raise Refused(say("terminal.too_old", days=LONGEST_WAIT.days), "too_old")
    return now - timedelta(seconds=max(0, seconds))


def book_once(request: CellRequest, action: Action, **arguments: Any) -> HttpResponse:
    key, made_at, follows = request_key(request), moment_made(request), request_key(request, "Follows-Key")
    booking, new = book(
        request.cell, request.who, action, key, tapped=True, made_at=made_at, follows=follows, **arguments
    )
    if booking.undone_at:
        raise Refused(say("terminal.undone_since", booking=booking.text), "undone")
    return told(request, "" if new else say("terminal.booked_already"))


@cell_page(post=Right.OPERATE, books=True)
def book_action(request: CellRequest, name: str) -> HttpResponse:
    if name not in ACTIONS:
        raise Http404
    action, body = ACTIONS[name]
    said = valid(body, with_each_task(request.POST))
    try:
        return book_once(request, action, **said)
    except NotCleared as refusal:
        asking = {"objections": refusal.objections, "action": name, "sent": list(request.POST.lists())}
        return in_the_dialog(render(request, "terminal/dialogs/not_cleared.html", asking))
    except LifeChanged as refusal:
        typed = refusal.life if said.get("life_left") == said["life_shown"] else said.get("life_left")
        context = {"refusal": refusal, "tool": refusal.tool, "life": refusal.life, "typed": typed}
        context |= {"copy": said.get("copy", ""), "about": said.get("machine")}
        return in_the_dialog(render(request, "terminal/dialogs/life.html", context))


def with_each_task(form: QueryDict) -> QueryDict:
    """A line of a card stands for several tasks. A form that has lines or boxes says so, in case all are left out."""
    values, tasks = form.copy(), [task for line in form.getlist("tasks") for task in line.split()]
    if "ticked" in form and "parts" not in form:
        raise Refused(say("terminal.none_ticked"), "invalid")
    if "tasks" in form and not tasks:
        raise Refused(say("terminal.all_left_out"), "invalid")
    if tasks:
        values.setlist("tasks", tasks)
    return values


@cell_page(post=Right.OPERATE)
def preview_choice(request: CellRequest, name: str) -> HttpResponse:
    if name not in CHOICES:
        raise Http404
    action, body = CHOICES[name]
    arguments = valid(body, request.POST)
    found = consequence(request.cell, request.who, action, **arguments)
    context = {"name": name, "arguments": arguments, "found": found, "effects": effects(found)}
    return render(request, "terminal/dialogs/consequence.html", context)


@cell_page(post=Right.OPERATE, books=True)
def confirm_outcomes(request: CellRequest) -> HttpResponse:
    """The form has a field for each load, named by its id, that says how it ended. Others stay unconfirmed.

    A face that has no answer of its own goes `with` that for its trip.
    """
    form = request.POST.dict()
    outcomes = {
        load: said or form.get(form.get(f"with-{load}", ""), "") for load, said in form.items() if load.isdigit()
    }
    named = {"made": "made", "also_running": "running", "stopped": "stopped halfway", "not_run": "not run"}
    data: dict[str, Any] = {name: [load for load in outcomes if outcomes[load] == said] for name, said in named.items()}
    data["cut_on"] = {name[3:]: code for name, code in form.items() if name.startswith("on-")}
    data["preset"] = [load for load in outcomes if form.get(f"listed-{load}") == outcomes[load]]
    data["reason"] = form.get("reason", "")
    return book_once(request, confirm_night, **valid(actions.ConfirmNight, data))


@cell_page(post=Right.OPERATE)
def undo_booking(request: CellRequest, pk: int) -> HttpResponse:
    booking = get_object_or_404(request.cell.bookings, pk=pk)
    undo(request.cell, request.who, booking)
    return told(request, say("bookings.undone", booking=booking.text))


@cell_page(post=Right.OPERATE)
def leave(request: CellRequest) -> HttpResponse:
    if person := person_at(request):
        let_go(request.cell, person)
    forget(request)
    return told(request)


@cell_page(post=Right.OPERATE)
def take_task(request: CellRequest, pk: int | None = None) -> HttpResponse:
    """That one, also from a colleague. Without one, whichever is next."""
    step = None if pk is None else get_object_or_404(PlanTask, pk=pk, run__cell=request.cell)
    person = person_at(request)
    if person is None:
        raise Refused(say("terminal.no_badge"), "no_badge")
    if step is None:
        let_go(request.cell, person)
    elif not open_steps(request.cell).filter(pk=step.pk).exists():
        raise Refused(say("terminal.task_gone"), "plan_changed")
    else:
        take(request.cell, person, step, timezone.now())
    return told(request)


@cell_page(post=Right.OPERATE)
def write_note(request: CellRequest) -> HttpResponse:
    leave_note(request.cell, request.who, **valid(HandOverNoteSerializer, request.POST))
    return told(request, say("terminal.note_waits"))


@cell_page(post=Right.OPERATE)
def read_note(request: CellRequest, pk: int) -> HttpResponse:
    mark_read(request.cell, request.who, get_object_or_404(request.cell.hand_over_notes, pk=pk))
    return told(request)
