import os
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager

from fmccell.processes.process import migrate, open_site


@contextmanager
def own_site() -> Iterator[None]:
    """Sets Django up on a temporary SQLite database, or on the one that FMCCELL_BENCHMARK_DATABASE_URL names."""
    with tempfile.TemporaryDirectory() as folder:
        os.environ.update(
            DJANGO_SETTINGS_MODULE="fmccell.settings",
            FMCCELL_DATA_DIR=folder,
            DATABASE_URL=os.environ.get("FMCCELL_BENCHMARK_DATABASE_URL", ""),
            REDIS_URL="",
        )
        open_site()
        migrate()
        yield
