"""How the commands that need the database begin, and how the long-running ones end."""

import logging
import os
import signal
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress

import django
from django.apps import apps
from django.conf import settings
from django.core.management import call_command
from django.core.management.sql import emit_post_migrate_signal
from django.db import Error, connection, transaction
from django.db.migrations.executor import MigrationExecutor
from django.db.migrations.loader import MigrationLoader
from django.db.migrations.recorder import MigrationRecorder

from fmccell import CommandFailed

logger = logging.getLogger(__name__)


@contextmanager
def database_errors() -> Iterator[None]:
    try:
        yield
    except Error as error:
        cause = str(error).strip().partition("\n")[0]
        raise CommandFailed(f"The database {connection.settings_dict['NAME']} cannot be used: {cause}") from error


def open_site() -> None:
    """Load the settings, and make sure that the database answers and is not from a later release."""
    os.umask(0o077)
    django.setup()
    with database_errors():
        loader = MigrationLoader(connection)
    if any(app in loader.migrated_apps for app, _ in loader.applied_migrations.keys() - loader.graph.nodes.keys()):
        raise CommandFailed("The database belongs to a later release of fmccell. Install that release again.")


def migrate() -> None:
    with database_errors():
        call_command("migrate", verbosity=0)


def create_tables() -> None:
    """Brings an empty database to where `migrate` would, in a fraction of the time: straight from the models."""
    recorder = MigrationRecorder(connection)
    with database_errors():
        recorder.ensure_schema()
        with connection.schema_editor() as editor:
            for model in apps.get_models():
                editor.create_model(model)
        with transaction.atomic():
            for migration in MigrationLoader(None).graph.nodes:
                recorder.record_applied(*migration)
            emit_post_migrate_signal(verbosity=0, interactive=False, db=connection.alias)


def wait_for_migrations() -> None:
    """Only `serve` migrates, so that processes that start together do not race."""

    def pending() -> bool:
        with database_errors():
            executor = MigrationExecutor(connection)
        return bool(executor.migration_plan(executor.loader.graph.leaf_nodes()))

    if pending():
        logger.info("Waiting for `fmccell serve` to bring the database up to date")
        while pending():
            time.sleep(1)


def require_redis() -> None:
    if not settings.REDIS_URL:
        raise CommandFailed("REDIS_URL is not set. Without Redis, `fmccell serve` does this work itself.")


@contextmanager
def until_stopped() -> Iterator[None]:
    """Run the body until Ctrl-C or SIGTERM, let it clean up, and end the process."""
    # A page waits for the GIL after every query; this keeps the wait short while another thread compiles or plans.
    sys.setswitchinterval(0.0005)
    for stop in (signal.SIGINT, signal.SIGTERM):
        signal.signal(stop, signal.default_int_handler)
    with suppress(KeyboardInterrupt):
        yield
    logger.info("Stopped")
    sys.stdout.flush()
    # An ordinary exit would wait for the search threads, or free the compiled code under them.
    os._exit(0)
