"""Upload, preview and confirm; the history; downloads; and the column mapping."""

from typing import Any

from django.contrib import messages
from django.db.models import Max
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render

from planning.access.rights import Right
from planning.imports.answers import AnswersForm
from planning.imports.applying import export_response, handler_for, template_response
from planning.imports.effects import Verb
from planning.imports.forms import TITLES, LayoutForm, UploadForm
from planning.imports.importing import Mode, Outcome, confirm, discard, offer, read_again
from planning.imports.layouts import WITH_OPERATIONS, layout_for, save_layout, saved_layout, status_words
from planning.masterdata.equipment import Lacking
from planning.models import ImportRun
from planning.reader.formats.archives import as_one
from planning.reader.kinds.orders.bad_rows import in_words
from planning.reader.limits import MAX_BYTES
from planning.reader.read import read
from planning.reader.reading import as_table
from planning.reader.refusal import Refusal
from planning.reader.values.layout import SETTINGS
from planning.web.guard import CellRequest, cell_page, page_of
from planning.web.submitting import accepted, editing

HISTORY_PAGE = 20
REPORT_PAGE = 100
SAMPLE_ROWS = 10


@cell_page(get=Right.IMPORT, post=Right.IMPORT)
def imports(request: CellRequest) -> HttpResponse:
    cell = request.cell
    form = UploadForm(
        cell.machines, request.POST or None, request.FILES or None, initial={"kind": request.GET.get("kind")}
    )
    if form.is_valid():
        kind, files, partial = (form.cleaned_data[name] for name in ("kind", "file", "partial"))
        file, source = as_one((file.name, file) for file in files), ImportRun.Source.UPLOAD
        run = offer(
            cell,
            request.who,
            kind,
            file.content,
            Mode.PREVIEW,
            source=source,
            filename=file.name,
            partial=partial,
            stated=form.stated(),
        )
        return redirect("import", cell.code, run.pk)
    last = dict(cell.imports.filter(outcome=Outcome.IMPORTED).order_by().values_list("kind").annotate(Max("at")))
    history = cell.imports.defer(*ImportRun.BULKY)
    context = {
        "form": form,
        "kinds": [
            {"name": kind, "title": title, "last": last.get(kind), "exports": bool(handler_for(kind).export)}
            for kind, title in TITLES.items()
        ],
        "page": page_of(request, history, HISTORY_PAGE),
    }
    return render(request, "imports/imports.html", context, status=422 if form.errors else 200)


@cell_page(get=Right.IMPORT, post=Right.IMPORT)
def report(request: CellRequest, pk: int) -> HttpResponse:
    run = get_object_or_404(request.cell.imports.defer("content"), pk=pk)
    if request.method != "POST":
        return _report_page(request, run, AnswersForm(run) if run.glance else None)
    if "discard" in request.POST:
        discard(request.cell, request.who, run)
        return redirect("imports", request.cell.code)
    if "skip_bad_rows" in request.POST:
        read_again(request.cell, request.who, run, run.stated | {"skip_bad_rows": True})
    elif confirm(request.cell, request.who, run, "create_missing" in request.POST).outcome == Outcome.WAITING:
        messages.warning(request, "The cell changed in the meantime, so nothing was imported. This is the new preview.")
    return redirect("import", request.cell.code, run.pk)


@cell_page(post=Right.IMPORT)
def answers(request: CellRequest, pk: int) -> HttpResponse:
    run = get_object_or_404(request.cell.imports.defer("content"), pk=pk)
    form = AnswersForm(run, request.POST)
    if run.glance and not form.is_valid():
        return _report_page(request, run, form)
    read_again(request.cell, request.who, run, form.stated() if run.glance else {})
    if run.outcome == Outcome.WAITING and form.cleaned_data["remember"]:
        stated = form.before | run.stated
        save_layout(request.cell, request.who, run.kind, {name: stated[name] for name in SETTINGS})
        messages.success(request, f"The column mapping for {run.kind} is saved.")
    return redirect("import", request.cell.code, run.pk)


def _report_page(request: CellRequest, run: ImportRun, form: AnswersForm | None) -> HttpResponse:
    context = {
        "run": run,
        "title": TITLES[run.kind],
        "page": page_of(request, run.faults if run.outcome == Outcome.REFUSED else run.changes, REPORT_PAGE),
        "skipped": in_words(run.skipped),
        "sample": _sample_table(run.sample, run.kind),
        "form": form,
        "proposes_articles": run.outcome == Outcome.IMPORTED and run.kind in ("programs", *WITH_OPERATIONS),
        "lacking": Lacking(**run.lacking) if run.lacking else None,
        # In a cell that is running, an unknown one is more likely a slip.
        "is_new_cell": not request.cell.orders.filter(released_at__isnull=False).exists(),
        **_tally(run),
    }
    return render(request, "imports/report.html", context, status=422 if form and form.errors else 200)


def _tally(run: ImportRun) -> dict[str, Any]:
    always = (Verb.ADDED, Verb.CHANGED, *([Verb.CLOSED] if run.kind in ("orders", "jobs") else []))
    counts = [(verb, run.counts.get(verb, 0)) for verb in reversed(Verb) if run.counts.get(verb) or verb in always]
    return {
        "counts": [*counts, ("unchanged", run.counts.get("unchanged", 0))],
        "unlisted": sum(count for _, count in counts) - len(run.changes),
    }


@cell_page(get=Right.VIEW)
def export(request: CellRequest, kind: str, file_type: str) -> HttpResponse:
    return export_response(request.cell, kind, file_type)


@cell_page(get=Right.VIEW)
def template(request: CellRequest, kind: str, file_type: str) -> HttpResponse:
    return template_response(kind, file_type)


@cell_page(get=Right.IMPORT, post=Right.IMPORT)
def layout(request: CellRequest, kind: str) -> HttpResponse:
    def form_with(*posted: Any) -> LayoutForm:
        form = LayoutForm(kind, *posted, words=status_words(request.cell, kind))
        return editing(form, lambda: form.values_in(saved_layout(request.cell, kind)))

    form = form_with(request.POST, request.FILES) if request.method == "POST" else form_with()
    context: dict[str, Any] = {"form": form, "title": TITLES[kind]}
    if accepted(form, lambda changes: save_layout(request.cell, request.who, kind, form.layout_values())):
        messages.success(request, f"The column mapping for {kind} is saved.")
        if not (sample := form.cleaned_data["sample"]):
            return redirect("imports", request.cell.code)
        context |= {"form": form_with()} | _sample_as_read(request, kind, sample.read(MAX_BYTES + 1))
    return render(request, "imports/layout.html", context, status=422 if form.errors else 200)


def _sample_as_read(request: CellRequest, kind: str, content: bytes) -> dict[str, Any]:
    try:
        reading = read(kind, content, layout_for(request.cell, kind, {}))
    except Refusal as refusal:
        return {"refusal": refusal, "faults": refusal.faults[:SAMPLE_ROWS]}
    table = _sample_table(reading.sample(SAMPLE_ROWS), kind)
    return {"sample": table | {"count": len(reading.as_json()), "notes": reading.notes}}


def _sample_table(sample: list[dict[str, Any]], kind: str) -> dict[str, Any]:
    names, rows = as_table(sample, kind)
    return {"names": [name.replace("_", " ").capitalize() for name in names], "rows": rows}
