"""Writes rows and remembers how they were, so that any booking can be taken back in the same way."""

from datetime import date
from typing import Any, TypeVar

from django.apps import apps
from django.db.models import Field, Model, QuerySet

from planning.errors import Refused

Row = TypeVar("Row", bound=Model)
Values = dict[str, Any]


def stored(model: type[Model], pk: int) -> QuerySet[Any]:
    return model._default_manager.filter(pk=pk)


def as_json(values: Values) -> Values:
    return {name: value.isoformat() if isinstance(value, date) else value for name, value in values.items()}


def from_json(model: type[Model], values: Values) -> Values:
    fields: dict[str, Field] = {field.attname: field for field in model._meta.concrete_fields}
    return {name: fields[name].to_python(value) for name, value in values.items() if name in fields}


class Ledger:
    def __init__(self) -> None:
        self.changes: list[Values] = []

    def create(self, row: Row) -> Row:
        row.save()
        self._log(row, None, stored(type(row), row.pk).values().get())
        return row

    def update(self, row: Model, **values: Any) -> None:
        # Read afresh, since another instance of the same row may have been written earlier in this booking.
        query = stored(type(row), row.pk)
        before = query.values(*values).get()
        if after := {name: value for name, value in values.items() if value != before[name]}:
            query.update(**after)
            self._log(row, {name: before[name] for name in after}, after)
        for name, value in values.items():
            setattr(row, name, value)

    def delete(self, *rows: Model) -> None:
        for row in rows:
            query = stored(type(row), row.pk)
            self._log(row, query.values().get(), None)
            query.delete()

    def _log(self, row: Model, before: Values | None, after: Values | None) -> None:
        images = {"before": before and as_json(before), "after": after and as_json(after)}
        self.changes.append({"model": row._meta.label, "pk": row.pk, **images})


def restore(changes: list[Values]) -> None:
    """Put every row back as it was, unless somebody else has written to it since."""
    for change in reversed(changes):
        model = apps.get_model(change["model"])
        before, query = from_json(model, change["before"] or {}), stored(model, change["pk"])
        if change["after"] is None:
            row = model(**before)
            row.full_clean()
            row.save()
            continue
        after = from_json(model, change["after"])
        if query.values(*after).first() != after:
            raise Refused(f"That cannot be undone: the {model._meta.verbose_name} has changed since.", "changed_since")
        if change["before"] is None:
            query.delete()
        else:
            query.update(**before)
