"""What the settings take from the environment and the data folder."""

import os
import secrets
import tempfile
from pathlib import Path
from typing import Any

import dj_database_url
from platformdirs import user_data_path


def data_dir() -> Path:
    folder = Path(os.environ.get("FMCCELL_DATA_DIR") or user_data_path("fmccell", appauthor=False))
    folder.mkdir(mode=0o700, parents=True, exist_ok=True)
    return folder


def secret_key(folder: Path) -> str:
    if given := os.environ.get("FMCCELL_SECRET_KEY"):
        return given
    path = folder / "secret-key"
    if not path.exists():
        # Linking a finished file lets only one of several starting processes win.
        with tempfile.NamedTemporaryFile("w", dir=folder) as draft:
            draft.write(secrets.token_urlsafe(50))
            draft.flush()
            try:  # noqa: SIM105
                os.link(draft.name, path)
            except FileExistsError:
                pass
    return path.read_text().strip()


def database(folder: Path) -> dict[str, Any]:
    if url := os.environ.get("DATABASE_URL"):
        return dict(dj_database_url.parse(url, conn_max_age=60, conn_health_checks=True))
    return {
        "ENGINE": "django.db.backends.sqlite3",
        "NAME": folder / "fmccell.sqlite3",
        # IMMEDIATE takes the write lock at the start, where waiting for it is safe.
        "OPTIONS": {"transaction_mode": "IMMEDIATE", "timeout": 20, "init_command": "PRAGMA journal_mode=WAL"},
    }
