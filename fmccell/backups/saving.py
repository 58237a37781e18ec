"""Writes a backup while the site runs."""

import json
import os
import tempfile
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO

from django.conf import settings
from django.db import connection, transaction
from django.db.backends.sqlite3.base import DatabaseWrapper as SQLite
from django.db.models import Model
from django.utils import timezone

from fmccell import CommandFailed
from fmccell.backups.archive import FORMAT, MANIFEST, Manifest, SavedTable, member
from fmccell.backups.tables import applied_migrations, as_text, models_after, rows_at_once, stored_fields
from fmccell.environment import KEY_FILE


@contextmanager
def one_moment() -> Iterator[None]:
    """Every read inside sees the database as the first one did, and no writer has to wait."""
    connection.ensure_connection()
    database = transaction.get_connection()
    if isinstance(database, SQLite):
        # The site's transactions begin by taking the write lock, which would stop all bookings meanwhile.
        database.transaction_mode = "DEFERRED"  # type: ignore[attr-defined]
    try:
        with transaction.atomic(), connection.cursor() as cursor:
            if connection.vendor == "postgresql":
                cursor.execute("SET TRANSACTION ISOLATION LEVEL REPEATABLE READ READ ONLY")
            yield
    finally:
        connection.close()


def write_table(archive: zipfile.ZipFile, name: str, model: type[Model]) -> SavedTable:
    fields = stored_fields(model)
    rows = model._base_manager.order_by("pk").values_list(*(field.attname for field in fields.values()))
    count = 0
    with archive.open(member(name), "w", force_zip64=True) as lines:
        for row in rows.iterator(rows_at_once(model)):
            lines.write(json.dumps(row, default=as_text, separators=(",", ":")).encode() + b"\n")
            count += 1
    return {"columns": list(fields), "rows": count}


def write_archive(file: IO[bytes]) -> Manifest:
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive, one_moment():
        migrations = applied_migrations()
        if not migrations:
            database = connection.settings_dict["NAME"]
            raise CommandFailed(f"The database {database} holds no site. Check FMCCELL_DATA_DIR and DATABASE_URL.")
        manifest: Manifest = {
            "format": FORMAT,
            "made_at": timezone.now().isoformat(timespec="seconds"),
            "migrations": migrations,
            "tables": {name: write_table(archive, name, model) for name, model in models_after(migrations).items()},
        }
        archive.writestr(KEY_FILE, settings.SECRET_KEY)
        archive.writestr(MANIFEST, json.dumps(manifest, indent=1))
    return manifest


@contextmanager
def saved_site(folder: Path) -> Iterator[tuple[Path, Manifest]]:
    """A whole backup under a hidden name, to be moved to its own. It is readable by its owner only."""
    handle, draft = tempfile.mkstemp(dir=folder, prefix=".fmccell-")
    try:
        with os.fdopen(handle, "wb") as file:
            manifest = write_archive(file)
            file.flush()
            os.fsync(handle)
        yield Path(draft), manifest
    finally:
        Path(draft).unlink(missing_ok=True)
