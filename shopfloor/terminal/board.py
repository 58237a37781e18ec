"""The frame that every screen of the terminal shares, and its polling."""

from collections.abc import Callable, Sequence
from functools import wraps
from hashlib import sha256
from typing import Any

from django.http import HttpResponse
from django.shortcuts import render
from django.utils import timezone

from planning.access.rights import Right
from planning.models import Cell, Machine
from planning.web.guard import CellRequest, View, cell_page
from shopfloor.bookings.book import standing_bookings
from shopfloor.floor.claims import Person
from shopfloor.models import MachineLink, PlanRun
from shopfloor.runs.current import latest_runs, pending_run
from shopfloor.runs.pulses import planning_trouble
from shopfloor.terminal.travellers import traveller_names

Context = dict[str, Any]
MOST_CLOCK_LAG = 40  # Seconds.


def version(request: CellRequest, trouble: str, links: Sequence[MachineLink]) -> str:
    """Changes whenever anything on a screen may have; with the minute in it, so do the times left."""
    cell = request.cell
    runs = latest_runs(cell).values_list("pk", "status")
    notes = cell.hand_over_notes.filter(read_at=None).values_list("pk", flat=True)
    # Each cell's minute turns at a moment of its own, or all terminals of a site would redraw at once.
    minute = (int(timezone.now().timestamp()) - 13 * cell.pk % MOST_CLOCK_LAG) // 60
    stages = [(pk, "open" if status in PlanRun.OPEN else status) for pk, status in runs]
    heard = [(link.pk, link.version, link.answers) for link in links]
    shown = [cell.revision, stages, *notes, minute, request.who, request.operator, trouble, *heard]
    return sha256(ascii(shown).encode()).hexdigest()[:16]


def version_of_claims(cell: Cell) -> str:
    """For a screen that shows who has which task. It follows `version` after a dash."""
    return sha256(ascii([*cell.claims.order_by("pk").values_list("holder", "work", "along")]).encode()).hexdigest()[:8]


def asked_machine(request: CellRequest) -> Machine:
    """The one whose tab is open. A bookmark of one that is gone shows the first."""
    machines = request.cell.machines
    return next((machine for machine in machines if machine.code == request.GET.get("machine")), machines[0])


def person_at(request: CellRequest) -> Person | None:
    """Who is given tasks of their own: an operator, or anybody whose badge says so. A planner only looks."""
    if request.operator and Right.OPERATE in request.rights:
        return Person(request.who, request.who)
    if Right.OPERATE not in request.rights or Right.PLAN in request.rights:
        return None
    screen_mark = sha256((request.session.session_key or "").encode()).hexdigest()[:8]
    return Person(request.who, f"{request.who}/{screen_mark}")


def screen(template: str) -> Callable[[Callable[[CellRequest], Context]], View]:
    """Serve a screen whole, or to its poll only the part that changes, or nothing where that is still current."""

    def decorate(context_of: Callable[[CellRequest], Context]) -> View:
        @wraps(context_of)
        def view(request: CellRequest) -> HttpResponse:
            # Read before the rest: a booking in between then makes the next poll fetch again.
            trouble = planning_trouble(request.cell)
            links = list(request.cell.links.only("cell", "version", "heard_at"))
            seen = version(request, trouble, links)
            shown, _, claims = request.GET.get("seen", "").partition("-")
            if request.htmx and shown == seen and (not claims or claims == version_of_claims(request.cell)):
                return HttpResponse(status=204)
            frame = {
                "seen": seen,
                "trouble": trouble,
                "is_linked": bool(links),
                "machines": request.cell.machines,
                "machine": asked_machine(request),
                "pending": pending_run(request.cell),
                "screen": f"terminal/screens/{template}.html",
                "travellers": traveller_names(request.cell) if Right.OPERATE in request.rights else "{}",
                "last": standing_bookings(request.cell).defer("changes").first(),
            }
            page = "terminal/board.html" if request.htmx else "terminal/frame.html"
            return render(request, page, frame | context_of(request))

        return cell_page(get=Right.VIEW)(view)

    return decorate
