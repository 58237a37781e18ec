from functools import partial
from typing import Any

from django import forms
from django.contrib import messages
from django.core.files.uploadedfile import UploadedFile
from django.http import FileResponse, HttpResponse, QueryDict
from django.shortcuts import get_object_or_404, redirect
from django.utils.datastructures import MultiValueDict

from planning.access.rights import Right
from planning.masterdata.instructions.pictures import ENDINGS, MOST_MEGABYTES, MOST_PAGES
from planning.masterdata.instructions.sheets import delete_file, download, save_sheet, sheet_among, shown
from planning.models import Item, SetupFile, SetupPicture, SetupSheet
from planning.models.fields import ID_LENGTH
from planning.models.instructions import LONGEST_TEXT
from planning.rulebook.saying import Refused, say
from planning.web.guard import CellRequest, back, cell_page
from planning.web.submitting import accepted, editing, form_page


class SheetForm(forms.Form):
    operation = forms.CharField(max_length=ID_LENGTH, widget=forms.HiddenInput)
    text = forms.CharField(
        label="Instructions", max_length=LONGEST_TEXT, required=False, widget=forms.Textarea({"rows": 4})
    )
    file = forms.FileField(
        label="Add a photo or PDF",
        help_text=f"Up to {MOST_MEGABYTES} MB and {MOST_PAGES} pages.",
        required=False,
        widget=forms.FileInput({"accept": ",".join(ENDINGS)}),
    )


def prefix_of(operation: str) -> str:
    return f"op{operation.encode(errors='replace').hex()}"


def sent_sheets(request: CellRequest) -> tuple[QueryDict, MultiValueDict[str, UploadedFile]]:
    """A script sends the fields of one operation, with no prefix."""
    data, files = request.POST.copy(), request.FILES.copy()
    if "operation" in data:
        prefix = prefix_of(request.POST["operation"])
        data.update({f"{prefix}-{name}": request.POST.get(name, "") for name in ("operation", "text")})
        files.setlist(f"{prefix}-file", files.getlist("file"))
    return data, files


def stored_sheet(item: Item, operation: str) -> SetupSheet | None:
    return sheet_among(item.setup_sheets.all(), operation)


def sheet_form(item: Item, operation: str, data: Any = None, files: Any = None) -> SheetForm:
    def stored() -> dict[str, str]:
        sheet = stored_sheet(item, operation)
        return {"text": sheet.text if sheet else ""}

    return editing(SheetForm(data, files, prefix=prefix_of(operation), initial={"operation": operation}), stored)


def save_changes(request: CellRequest, item: Item, changes: dict[str, Any]) -> None:
    """A form that is sent again for another operation's fault must not add this one's file twice."""
    operation, file = changes["operation"], changes["file"]
    if file and (sheet := stored_sheet(item, operation)):
        is_there = sheet.files.filter(content=file.read(MOST_MEGABYTES * 2**20 + 1)).exists()
        file.seek(0)
        file = None if is_there else file
    if file or "text" in changes:
        save_sheet(request.cell, request.who, item, operation, changes.get("text"), file)
        messages.success(request, f"Saved the instructions of operation {operation}.")


@cell_page(get=Right.VIEW, post=Right.PLAN)
def instructions(request: CellRequest, pk: int) -> HttpResponse:
    """One form saves them all. An operation that the routing has lost keeps its sheet, for the orders released."""
    item = get_object_or_404(request.cell.items, pk=pk)
    data, files = sent_sheets(request)
    sent = (code for name in data if (code := str(data[name])).isprintable() and name == f"{prefix_of(code)}-operation")
    forms = {code: sheet_form(item, code, data, files) for code in sent}
    refused = {code: form for code, form in forms.items() if not accepted(form, partial(save_changes, request, item))}
    if request.method == "POST" and not forms:
        raise Refused(say("setup.no_operation_named"))
    if forms and not refused:
        if (doomed := request.POST.get("remove", "")[:18]).isdecimal():
            for file in SetupFile.objects.filter(pk=doomed, sheet__item=item):
                delete_file(request.cell, request.who, file)
        return redirect(request.path)
    for code in refused:
        messages.error(request, f"The instructions of operation {code} were not saved. See below.")
    codes = dict.fromkeys(item.operations.values_list("code", flat=True))
    sheets = {code: stored_sheet(item, code) for code in codes}
    sheets |= {sheet.operation: sheet for sheet in item.setup_sheets.all() if sheet not in sheets.values()}
    rows = [(code, sheets.get(code), refused.get(code) or sheet_form(item, code)) for code in sheets | refused]
    return form_page(request, "masterdata/instructions.html", {"item": item, "rows": rows})


@cell_page(get=Right.VIEW)
def setup_picture(request: CellRequest, pk: int) -> FileResponse:
    return shown(get_object_or_404(SetupPicture, pk=pk, file__sheet__cell=request.cell))


@cell_page(get=Right.VIEW)
def setup_file(request: CellRequest, pk: int) -> FileResponse:
    return download(get_object_or_404(SetupFile, pk=pk, sheet__cell=request.cell))


@cell_page(post=Right.PLAN)
def setup_file_delete(request: CellRequest, pk: int) -> HttpResponse:
    delete_file(request.cell, request.who, get_object_or_404(SetupFile, pk=pk, sheet__cell=request.cell))
    return back(request)
