"""What the settings take from the environment and the data folder. A bad value ends the command with one message."""

import math
import os
import secrets
import tempfile
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple
from urllib.parse import unquote, urlsplit

import dj_database_url
from platformdirs import user_data_path

from fmccell import CommandFailed

KEY_FILE = "secret-key"
MAIL_PORTS = {"smtp": 25, "smtp+tls": 587, "smtps": 465}
SQLITE = "django.db.backends.sqlite3"
DATABASE_OPTIONS: dict[str, dict[str, Any]] = {
    # A transaction that reads and then writes cannot wait for SQLite's write lock; IMMEDIATE takes it at the start.
    SQLITE: {"transaction_mode": "IMMEDIATE", "timeout": 20, "init_command": "PRAGMA journal_mode=WAL"},
    # A server that vanishes without closing the connection must not hold a request for ever.
    "django.db.backends.postgresql": {"connect_timeout": 5, "keepalives_idle": 10, "tcp_user_timeout": 20_000},
}


def choice(name: str, choices: list[str]) -> str:
    """The first choice is the default."""
    value = os.environ.get(name, "").strip().lower() or choices[0]
    if value not in choices:
        raise CommandFailed(f"{name} must be one of {', '.join(choices)}, not {value!r}.")
    return value


def flag(name: str, default: bool = False) -> bool:
    return choice(name, [*("10" if default else "01"), "false", "true"]) in ("1", "true")


def log_level() -> str:
    return choice("FMCCELL_LOG_LEVEL", ["info", "debug", "warning", "error"]).upper()


def names(name: str) -> list[str]:
    return os.environ.get(name, "").replace(",", " ").split()


def number(name: str, default: float, least: float, most: float) -> float:
    try:
        value = float(os.environ.get(name) or default)
    except ValueError:
        value = math.nan
    if not least <= value <= most:
        raise CommandFailed(f"{name} must be a number from {least} to {most}, not {os.environ[name]!r}.")
    return value


def unusable(folder: Path, error: OSError) -> CommandFailed:
    return CommandFailed(f"The data folder {folder} cannot be used ({error.strerror}). Set FMCCELL_DATA_DIR.")


def data_dir() -> Path:
    folder = Path(os.environ.get("FMCCELL_DATA_DIR") or user_data_path("fmccell", appauthor=False))
    folder = folder.expanduser().absolute()
    try:
        folder.mkdir(mode=0o700, parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError as error:
        raise unusable(folder, error) from None
    return folder


def store_key(folder: Path, key: str) -> None:
    """Readable by its owner only. Linking a finished file lets only one of several starting processes win."""
    handle, draft = tempfile.mkstemp(dir=folder)
    try:
        with os.fdopen(handle, "w") as file:
            file.write(key)
            file.flush()
            os.fsync(handle)
        with suppress(FileExistsError):
            os.link(draft, folder / KEY_FILE)
    finally:
        Path(draft).unlink(missing_ok=True)


def secret_key(folder: Path) -> str:
    if given := os.environ.get("FMCCELL_SECRET_KEY"):
        return given
    path = folder / KEY_FILE
    try:
        if not path.exists():
            store_key(folder, secrets.token_urlsafe(50))
        key = path.read_text().strip()
    except OSError as error:
        raise unusable(folder, error) from None
    if not key:
        raise CommandFailed(f"{path} is empty. Put back the {KEY_FILE} from a backup, or delete it to get a new key.")
    return key


def database(folder: Path) -> dict[str, Any]:
    config: dict[str, Any] = {"ENGINE": SQLITE, "NAME": folder / "fmccell.sqlite3"}
    if url := os.environ.get("DATABASE_URL"):
        try:
            config = dict(dj_database_url.parse(url))
        except ValueError:
            config = {}
    if config.get("ENGINE") not in DATABASE_OPTIONS or config["NAME"] in ("", ":memory:"):
        # The value is not repeated, since it may hold a password.
        raise CommandFailed("DATABASE_URL must look like postgresql://user:password@host:5432/name, or be unset.")
    options = DATABASE_OPTIONS[config["ENGINE"]] | config.get("OPTIONS", {})
    return config | {"OPTIONS": options, "CONN_MAX_AGE": 600, "CONN_HEALTH_CHECKS": True}


def redis_url() -> str:
    url = os.environ.get("REDIS_URL", "")
    with suppress(ValueError):
        parts = urlsplit(url)
        number_of_database = parts.path.strip("/") or "0"
        if not url or (parts.scheme in ("redis", "rediss") and parts.port != 0 and number_of_database.isdecimal()):
            return url
    raise CommandFailed("REDIS_URL must look like redis://host:6379/0, or be unset.")


class MailServer(NamedTuple):
    scheme: str = ""
    host: str = ""
    port: int = 0
    user: str = ""
    password: str = ""


def mail_server() -> MailServer:
    if not (url := os.environ.get("FMCCELL_MAIL_URL", "")):
        return MailServer()
    # The account is taken off first, since a `/` or `#` in a password would be read as the end of the host.
    scheme, _, rest = url.partition("://")
    account, _, place = rest.rpartition("@")
    user, _, password = (unquote(part, errors="surrogateescape") for part in account.partition(":"))
    with suppress(ValueError):
        parts = urlsplit(f"{scheme}://{place}")
        if parts.scheme in MAIL_PORTS and parts.hostname:
            return MailServer(parts.scheme, parts.hostname, parts.port or MAIL_PORTS[parts.scheme], user, password)
    raise CommandFailed("FMCCELL_MAIL_URL must look like smtp://host or smtp+tls://user:password@host, or be unset.")
