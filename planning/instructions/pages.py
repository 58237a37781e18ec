from django import forms
from django.contrib import messages
from django.http import FileResponse, HttpResponse
from django.shortcuts import get_object_or_404, redirect

from planning.access.guard import CellRequest, back, cell_page
from planning.access.rights import Right
from planning.instructions.pictures import ENDINGS, MOST_MEGABYTES, MOST_PAGES
from planning.instructions.sending import download, shown
from planning.instructions.sheets import delete_file, save_sheet
from planning.models import SetupFile, SetupPicture
from planning.models.cell import ID_LENGTH
from planning.models.instructions import LONGEST_TEXT
from planning.submitting import accepted, form_page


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


@cell_page(get=Right.VIEW, post=Right.PLAN)
def instructions(request: CellRequest, pk: int) -> HttpResponse:
    """A form for each operation. One that the routing has lost keeps its sheet, for the orders released with it."""
    item = get_object_or_404(request.cell.items, pk=pk)
    posted = SheetForm(request.POST, request.FILES) if request.method == "POST" else None
    if posted and accepted(posted, lambda values: save_sheet(request.cell, request.who, item, **values)):
        messages.success(request, f"Saved the instructions of operation {posted.cleaned_data['operation']}.")
        return redirect(request.path)
    sheets = {sheet.operation: sheet for sheet in item.setup_sheets.prefetch_related("files__pictures")}
    codes = dict.fromkeys([*item.operations.values_list("code", flat=True), *sheets])
    if posted and posted.data.get("operation") not in codes:
        messages.error(request, "Nothing was saved: the item no longer has that operation.")
    rows = []
    for place, code in enumerate(codes):
        known = {"operation": code, "text": sheets[code].text if code in sheets else ""}
        is_posted = posted and posted.data.get("operation") == code
        rows.append(
            (code, sheets.get(code), posted if is_posted else SheetForm(initial=known, auto_id=f"op{place}_%s"))
        )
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
