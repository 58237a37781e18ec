"""The tables as a set of migrations left them, which may be older than this release's models."""

import base64
from collections.abc import Iterable
from datetime import date, time, timedelta
from decimal import Decimal
from typing import Any
from uuid import UUID

from django.db import connection
from django.db.migrations.loader import MigrationLoader
from django.db.migrations.recorder import MigrationRecorder
from django.db.migrations.state import ProjectState
from django.db.models import BinaryField, Field, JSONField, Model
from django.utils.duration import duration_iso_string

Migration = tuple[str, str]


def applied_migrations() -> list[Migration]:
    return sorted(MigrationRecorder(connection).applied_migrations())


def models_after(migrations: Iterable[Migration]) -> dict[str, type[Model]]:
    """By table name, link tables included."""
    loader = MigrationLoader(None)
    known = [key for key in migrations if key in loader.graph.nodes]
    state = loader.project_state(known) if known else ProjectState()
    models = state.apps.get_models(include_auto_created=True)
    return {model._meta.db_table: model for model in models if model._meta.managed and not model._meta.proxy}


def stored_fields(model: type[Model]) -> dict[str, Field]:
    """By column name."""
    return {str(field.column): field for field in model._meta.local_fields if field.concrete and not field.generated}


def rows_at_once(model: type[Model]) -> int:
    """A plan run is a few hundred kilobytes, and a row with a file in it can be many megabytes."""
    return 4 if any(isinstance(field, BinaryField) for field in model._meta.local_fields) else 200


def as_text(value: object) -> str:
    """For the values that JSON has no type for. Django's own encoder would drop the microseconds."""
    if isinstance(value, date | time):
        return value.isoformat()
    if isinstance(value, timedelta):
        return duration_iso_string(value)
    if isinstance(value, bytes | memoryview):
        return base64.b64encode(value).decode()
    if isinstance(value, Decimal | UUID):
        return str(value)
    raise TypeError(f"A backup cannot hold a {type(value).__name__}")


def for_database(field: Field, value: Any) -> Any:
    if value is None and isinstance(field, JSONField) and not field.null:
        return field.get_db_prep_value(None, connection)  # JSON's null, not the database's.
    return field.get_db_prep_save(None if value is None else field.to_python(value), connection)
