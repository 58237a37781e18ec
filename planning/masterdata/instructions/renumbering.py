"""Set-up instructions are kept by operation number, so they have to move when an operation gets another."""

from collections.abc import Mapping

from django.core.exceptions import ValidationError

from planning.masterdata.instructions.sheets import sheet_among
from planning.models import Item, Order, OrderOperation, SetupPicture, SetupSheet
from planning.models.cell import ID_LENGTH
from planning.rulebook.spellings import operation_key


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
