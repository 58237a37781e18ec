"""What every change to master data does: check it, store it, and put it into words for the record."""

from collections.abc import Mapping
from typing import Any

from django.core.exceptions import ObjectDoesNotExist
from django.db.models import Model

from planning.changes import changed, record
from planning.models import Cell, Order
from planning.rulebook.saying import Refused, Said, say, term

KIND = "setup"

Values = Mapping[str, Any]


def reload(row: Model) -> None:
    """Inside `locked`, catch up with whatever was written since the row was read."""
    try:
        if row.pk:
            row.refresh_from_db()
    except ObjectDoesNotExist:
        raise Refused(say("setup.deleted_meanwhile", name=row), "deleted") from None


def in_words(value: object) -> str:
    if isinstance(value, bool):
        return term("yes" if value else "no")
    if isinstance(value, float):
        return f"{value:.10g}"
    if isinstance(value, dict):
        return f"{value['start']}–{value['end']}"
    if isinstance(value, list):
        return ", ".join(map(in_words, value)) or term("none")
    return term("none") if value in (None, "") else str(value)


def kind_of(noun: str) -> str:
    return noun if isinstance(noun, Said) else term(noun)


def store(cell: Cell, who: str, row: Model, values: Values, noun: str) -> set[str]:
    """Validate, save and record the values, and return the names of those that differ; of a new row, all of them."""
    before = {name: getattr(row, name) for name in values}
    is_new = row.pk is None
    for name, value in values.items():
        setattr(row, name, value)
    row.full_clean()
    row.save()
    if is_new:
        record(cell, who, KIND, say("setup.added", kind=kind_of(noun), name=row))
        return set(values)
    differing = [name for name in values if getattr(row, name) != before[name]]
    if differing:
        labels = {field.name: field.verbose_name for field in row._meta.fields}
        steps = [
            say("setup.from_to", field=term(labels[name]), old=in_words(before[name]), new=in_words(values[name]))
            for name in differing
        ]
        record(cell, who, KIND, say("setup.changed", kind=kind_of(noun), name=row, changes=steps))
    return set(differing)


def discard(cell: Cell, who: str, row: Model, noun: str) -> None:
    record(cell, who, KIND, say("setup.deleted", kind=term(noun), name=row))
    row.delete()


def plans_affected(cell: Cell, reason: str) -> None:
    """A cell that is still being set up has nothing to plan, and is spared a run for every row."""
    changed(cell, replan=reason if cell.orders.filter(status=Order.Status.RELEASED).exists() else "")
