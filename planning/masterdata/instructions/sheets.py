"""Set-up sheets: writing them, finding that of a load, handing out their files, and following a renumbering."""

import re
from collections.abc import Iterable, Mapping
from io import BytesIO
from pathlib import PurePosixPath

from django.core.exceptions import ValidationError
from django.core.files.uploadedfile import UploadedFile
from django.http import FileResponse

from planning.changes import locked_against_imports, record
from planning.masterdata.edits import KIND, reload
from planning.masterdata.instructions.pictures import ENDINGS, MOST_MEGABYTES, drawn, is_up_to_date
from planning.models import Cell, Item, Load, Order, OrderOperation, SetupFile, SetupPicture, SetupSheet
from planning.models.fields import ID_LENGTH
from planning.rulebook.saying import Refused, say
from planning.rulebook.spellings import OperationSpellings, operation_key

MOST_FILES = 6  # For an operation.
LONGEST_NAME = 100
REWORK_ENDING = re.compile(r"(-R[0-9]+)+$")
INERT = {"Content-Security-Policy": "default-src 'none'; sandbox", "Cache-Control": "private, max-age=3600"}


def sheet_for(load: Load) -> SetupSheet | None:
    """Rework is set up like the operation that it repeats."""
    code = REWORK_ENDING.sub("", load.operation.code) if load.rework else load.operation.code
    return sheet_among(SetupSheet.objects.filter(item=load.order.item_id), code)


def sheet_among(sheets: Iterable[SetupSheet], operation: str) -> SetupSheet | None:
    """Of one item. The sheet of operation 10 is that of 0010 too, unless that has its own."""
    by_code = {sheet.operation: sheet for sheet in sheets}
    return by_code.get(OperationSpellings(by_code).own(operation))


def save_sheet(
    cell: Cell, who: str, item: Item, operation: str, text: str | None = None, file: UploadedFile | None = None
) -> SetupSheet:
    """Sets the text if one is given, and adds the file."""
    content = file.read(MOST_MEGABYTES * 2**20 + 1) if file else b""
    try:
        upload = drawn(content) if file else None  # It takes seconds, so it is done before the lock.
    except ValidationError as error:
        raise ValidationError({"file": error.messages}) from None
    with locked_against_imports(cell):
        reload(item)
        codes = OperationSpellings(item.operations.values_list("code", flat=True))
        sheet, operation = sheet_among(item.setup_sheets.all(), operation), codes.own(operation)
        if sheet is None and operation not in codes.known:
            raise Refused(say("setup.unknown_operation", item=item, operation=operation), "unknown_operation")
        sheet = sheet or SetupSheet.objects.create(cell=cell, item=item, operation=operation)
        if text is not None and text != sheet.text:
            sheet.text = text
            sheet.save()
            record(cell, who, KIND, say("setup.instructions_changed", sheet=sheet))
        if file and upload:
            if sheet.files.count() >= MOST_FILES:
                raise ValidationError({"file": f"An operation has {MOST_FILES} files at most. Remove one first."})
            # The ending says what it is, so that a download never opens as something else.
            stem = "".join(filter(str.isprintable, PurePosixPath(file.name or "").stem))[:LONGEST_NAME] or "set-up"
            name = stem + ENDINGS[upload.content_type]
            stored = SetupFile.objects.create(sheet=sheet, name=name, content_type=upload.content_type, content=content)
            SetupPicture.objects.bulk_create(SetupPicture(file=stored, content=jpeg) for jpeg in upload.pictures)
            record(cell, who, KIND, say("setup.file_added", name=name, sheet=sheet))
    return sheet


def jpeg_of(picture: SetupPicture) -> bytes:
    """One that an earlier release drew is drawn anew from its file. No rule reads it, so that takes no lock."""
    jpeg = bytes(picture.content)
    if is_up_to_date(jpeg) or picture.file.content_type == "image/jpeg":
        return jpeg
    page = picture.file.pictures.filter(pk__lt=picture.pk).count()
    try:
        (jpeg,) = drawn(bytes(picture.file.content), slice(page, page + 1)).pictures
    except ValidationError:
        return jpeg
    SetupPicture.objects.filter(pk=picture.pk).update(content=jpeg)
    return jpeg


def delete_file(cell: Cell, who: str, file: SetupFile) -> None:
    with locked_against_imports(cell):
        reload(file)
        record(cell, who, KIND, say("setup.file_removed", file=file, sheet=file.sheet))
        file.delete()


def follow_numbers(item: Item, renumbered: Mapping[str, str]) -> None:
    """By each old number, the new one. Released orders go on finding theirs under the old."""
    sheets = list(item.setup_sheets.all())
    moving = {new: sheet for old, new in renumbered.items() if (sheet := sheet_among(sheets, old))}
    in_the_way = {new: sheet for new in renumbered.values() if (sheet := sheet_among(sheets, new))}
    released = OrderOperation.objects.filter(order__item=item, order__status=Order.Status.RELEASED)
    in_use = {operation_key(code): order for code, order in released.values_list("code", "order__number")}
    for new in moving | in_the_way:
        if order := in_use.get(operation_key(new)):
            cause = (
                f"Released order {order} has another operation {new}, so one of them would get the wrong instructions"
            )
            raise ValidationError({"operations": f"{cause}. Choose another number, or wait until it is finished."})
    for sheet in {*moving.values(), *in_the_way.values()}:
        if operation_key(sheet.operation) not in in_use:
            ending = f" (old {sheet.pk})"
            SetupSheet.objects.filter(pk=sheet.pk).update(operation=sheet.operation[: ID_LENGTH - len(ending)] + ending)
    for new, sheet in moving.items():
        if operation_key(sheet.operation) in in_use:
            _copy(sheet, new)
        else:
            SetupSheet.objects.filter(pk=sheet.pk).update(operation=new)


def _copy(sheet: SetupSheet, operation: str) -> None:
    copy = SetupSheet.objects.create(cell=sheet.cell, item=sheet.item, operation=operation, text=sheet.text)
    for file in sheet.files.defer(None):
        pictures = list(SetupPicture.objects.filter(file=file).defer(None))
        file.pk, file.sheet = None, copy
        file.save(force_insert=True)
        for picture in pictures:
            picture.pk, picture.file = None, file
        SetupPicture.objects.bulk_create(pictures)


def download(file: SetupFile) -> FileResponse:
    content = BytesIO(file.content)
    return FileResponse(content, as_attachment=True, filename=file.name, content_type=file.content_type, headers=INERT)


def shown(picture: SetupPicture) -> FileResponse:
    return FileResponse(BytesIO(jpeg_of(picture)), content_type="image/jpeg", headers=INERT)
