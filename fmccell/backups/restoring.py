"""Loads a backup: builds the tables as they were when it was made, fills them, and migrates on from there."""

import os
import zipfile
from itertools import islice
from pathlib import Path

from django.conf import settings
from django.core.management import call_command
from django.core.management.color import no_style
from django.db import connection, transaction
from django.db.migrations.executor import MigrationExecutor
from django.db.migrations.loader import MigrationLoader
from django.db.migrations.recorder import MigrationRecorder
from django.db.models import Model
from django.utils import timezone

from fmccell import CommandFailed
from fmccell.backups.archive import Manifest, opened, rows_of
from fmccell.backups.tables import (
    Migration,
    applied_migrations,
    for_database,
    models_after,
    rows_at_once,
    stored_fields,
)
from fmccell.environment import KEY_FILE, store_key

# A site that was only ever started has rows in these.
FILLED_BY_ITSELF = {"contenttypes.contenttype", "auth.permission", "sessions.session", "shopfloor.pulse"}


def require_known(migrations: list[Migration]) -> None:
    known = MigrationLoader(None).graph.nodes
    if unknown := [f"{app}.{name}" for app, name in migrations if (app, name) not in known]:
        raise CommandFailed(f"This backup is from a later release of fmccell, with {unknown[0]}. Install that first.")


def require_usable(key: str) -> None:
    if os.environ.get("FMCCELL_SECRET_KEY", key) not in ("", key):
        raise CommandFailed(
            "FMCCELL_SECRET_KEY differs from the backup's key, on which badges and PINs depend. "
            f"Unset it, or set it to the {KEY_FILE} inside the backup."
        )


def drop_empty_site() -> None:
    models = models_after(applied_migrations()).values()
    for model in models:
        if model._meta.label_lower not in FILLED_BY_ITSELF and model._base_manager.exists():
            raise CommandFailed(
                f"The database {connection.settings_dict['NAME']} is not empty: it holds "
                f"{model._meta.verbose_name_plural}. Restore into a new data folder or database. Nothing was changed."
            )
    if models:
        with connection.schema_editor() as editor:
            for model in models:
                if not model._meta.auto_created:
                    editor.delete_model(model)
        MigrationRecorder(connection).flush()


def build_tables(migrations: list[Migration]) -> None:
    executor = MigrationExecutor(connection)
    # Only the last ones are named: a target that is applied already would be read as a wish to go back to it.
    earlier = {parent.key for key in migrations for parent in executor.loader.graph.node_map[key].parents}
    executor.migrate([key for key in migrations if key not in earlier])


def fill_table(archive: zipfile.ZipFile, name: str, columns: list[str], model: type[Model]) -> None:
    # Plain INSERTs, because saving a model would stamp its automatic times anew.
    fields = [stored_fields(model)[column] for column in columns]
    quote = connection.ops.quote_name
    insert = f"INSERT INTO {quote(name)} ({', '.join(map(quote, columns))}) VALUES ({', '.join(['%s'] * len(columns))})"
    rows = (list(map(for_database, fields, row)) for row in rows_of(archive, name))
    with connection.cursor() as cursor:
        while batch := list(islice(rows, rows_at_once(model))):
            cursor.executemany(insert, batch)


def fill_tables(archive: zipfile.ZipFile, manifest: Manifest, models: dict[str, type[Model]]) -> None:
    # A migration may have put rows there, which the backup holds too.
    connection.ops.execute_sql_flush(connection.ops.sql_flush(no_style(), list(models)))
    if connection.vendor == "postgresql":
        # Rows come in any order, and migrating has left some foreign keys checked at once.
        with connection.cursor() as cursor:
            cursor.execute("SET CONSTRAINTS ALL DEFERRED")
    for name, table in manifest["tables"].items():
        fill_table(archive, name, table["columns"], models[name])
    connection.check_constraints(table_names=list(models))
    with connection.cursor() as cursor:
        for statement in connection.ops.sequence_reset_sql(no_style(), list(models.values())):
            cursor.execute(statement)


def require_same_tables(manifest: Manifest, models: dict[str, type[Model]]) -> None:
    expected = {name: set(stored_fields(model)) for name, model in models.items()}
    if expected != {name: set(table["columns"]) for name, table in manifest["tables"].items()}:
        raise CommandFailed("The backup's tables do not match its migrations. Nothing was changed.")


def adopt(key: str) -> None:
    """The key that was here is kept beside it, since another database may depend on it."""
    path = settings.DATA_DIR / KEY_FILE
    if path.exists() and path.read_text().strip() != key:
        path.rename(path.with_name(f"{KEY_FILE}-until-{timezone.now():%Y%m%d-%H%M%S}"))
    store_key(settings.DATA_DIR, key)


def migrate_on() -> None:
    """Inside the restore's transaction, so that no site can start with the old rows and the old event numbers."""
    from planning.journal.feed import skip_lost_numbers  # It imports models, and so needs Django to be set up.

    if connection.vendor == "postgresql":
        # A table cannot be altered while checks of its rows are pending.
        with connection.cursor() as cursor:
            cursor.execute("SET CONSTRAINTS ALL IMMEDIATE")
    call_command("migrate", verbosity=0)
    skip_lost_numbers()


def restore_site(path: Path) -> Manifest:
    with opened(path) as (archive, manifest):
        migrations = [(app, name) for app, name in manifest["migrations"]]
        require_known(migrations)
        models = models_after(migrations)
        require_same_tables(manifest, models)
        key = archive.read(KEY_FILE).decode()
        require_usable(key)
        # SQLite changes tables inside a transaction only if its foreign key checks were switched off before.
        with connection.constraint_checks_disabled(), transaction.atomic():
            drop_empty_site()
            build_tables(migrations)
            fill_tables(archive, manifest, models)
            migrate_on()
            adopt(key)
    return manifest
