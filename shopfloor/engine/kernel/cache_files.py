"""Numba's cache files, each with a checksum at its end.

Numba trusts what it finds. A file that a power cut or a full disk has left damaged would fail every plan from then on,
or crash the process. Here it counts as absent, so the function is compiled again and the file replaced.
"""

import hashlib
import io
import logging
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from typing import Any

from numba.core.caching import IndexDataCacheFile

logger = logging.getLogger(__name__)

CHECKSUM_BYTES = hashlib.sha256().digest_size


@cache
def _warn_once(message: str) -> None:
    logger.warning(message)


def is_whole(path: str) -> bool:
    try:
        content = Path(path).read_bytes()
    except FileNotFoundError:
        return False
    except OSError:
        content = b""
    whole = hashlib.sha256(content[:-CHECKSUM_BYTES]).digest() == content[-CHECKSUM_BYTES:]
    if not whole:
        _warn_once(f"Files in {Path(path).parent} are damaged or unreadable, and their code is compiled again.")
    return whole


class CheckedFiles(IndexDataCacheFile):
    """The files are pickles, whose reader passes over what follows their end."""

    def _load_index(self) -> dict[Any, str]:
        return super()._load_index() if is_whole(self._index_path) else {}

    def _load_data(self, name: str) -> Any:
        return super()._load_data(name) if is_whole(self._data_path(name)) else None

    @contextmanager
    def _open_for_write(self, filepath: str) -> Iterator[io.BytesIO]:
        content = io.BytesIO()
        yield content
        try:
            with super()._open_for_write(filepath) as file:
                file.write(content.getvalue() + hashlib.sha256(content.getvalue()).digest())
        except OSError as error:
            _warn_once(f"Compiled code cannot be kept ({error.strerror}), and is compiled again at the next start.")


def check_files_of(kernel: Any) -> None:
    kernel._cache._cache_file.__class__ = CheckedFiles
