"""The decorators that compile the kernels, and the place where the machine code is kept.

Numba checks a cached function against its own file only, so an edit to a function that it calls would go unnoticed.
The cache folder is therefore named after the contents of all kernel packages.
"""

import hashlib
import logging
import os
import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.core import event
from platformdirs import user_cache_path

from shopfloor.engine.kernel.cache_files import check_files_of
from shopfloor.engine.kernel.parts import Kernel, PartCompiler, WholeCompiler

Function = TypeVar("Function", bound=Callable[..., Any])

PACKAGES = Path(__file__).parent, Path(__file__).parents[1] / "switching" / "kernel"
LAST_STRETCH = 0.25  # The share of the time that is left when all parts are compiled.

logger = logging.getLogger(__name__)

_parts: list[Any] = []


def hot(function: Function) -> Function:
    """Compiled on first use and cached on disk. It runs without the GIL.

    It counts no references, which would dominate loops over tuples of arrays. So it cannot create or return an array,
    nor assign one slice to another.
    """
    return _compile(function)


def inlined(function: Function) -> Function:
    """Like `hot`, and merged into its callers: a call would copy seven words for each array in a tuple."""
    return _compile(function, forceinline=True)


def inner(function: Function) -> Function:
    """Like `inlined`, for compiled callers only, in whose machine code it is kept."""
    return _part(function, forceinline=True)


def shared(function: Function) -> Function:
    """Like `inner`, but not merged into its callers, for a function that has many."""
    return _part(function)


def template(function: Function) -> Function:
    """For a function that takes compiled functions. Each caller compiles its own copy, and so can be cached."""
    return cast(Function, numba.njit(function, inline="always"))


def fingerprint(*packages: Path) -> str:
    digest = hashlib.sha256(numba.__version__.encode())
    for source in sorted(source for package in packages for source in package.rglob("*.py")):
        digest.update(source.read_bytes())
    return digest.hexdigest()[:16]


@cache
def cache_folder() -> Path | None:
    """None where nothing can be written; each process then compiles for itself."""
    root = Path(os.environ.get("NUMBA_CACHE_DIR") or user_cache_path("fmccell", appauthor=False))
    folder = root / f"kernels-{fingerprint(*PACKAGES)}"
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError as error:
        logger.warning("Compiled code cannot be kept (%s). Set NUMBA_CACHE_DIR to a writable folder.", error)
        return None
    return folder


@contextmanager
def watching(report: Callable[[float], None]) -> Iterator[None]:
    """Whenever any thread begins or ends compiling a function, tells roughly what share of the planner is done."""

    class Watch(event.Listener):
        under_way = 0

        def on_start(self, _: Any) -> None:
            self.note(1)

        def on_end(self, _: Any) -> None:
            self.note(-1)

        def note(self, begun: int) -> None:
            self.under_way += begun
            done = sum(bool(part.overloads) for part in _parts) / max(1, len(_parts))
            report(1 if done == 1 and not self.under_way else (1 - LAST_STRETCH) * done)

    with event.install_listener("numba:compile", Watch()):
        yield


def _jit(function: Function, **options: Any) -> Any:
    options |= {"error_model": "numpy", "_nrt": False, "no_cfunc_wrapper": True}
    kernel: Any = numba.njit(**options)(function)
    if kernel is not function:
        kernel.__class__ = Kernel
    return kernel


def _part(function: Function, **options: Any) -> Function:
    part = _jit(function, no_cpython_wrapper=True, pipeline_class=PartCompiler, **options)
    _parts.append(part)
    return cast(Function, part)


def _compile(function: Function, **options: Any) -> Function:
    folder = cache_folder()
    # Numba has one setting for the whole process, and reads it when a function is decorated.
    settings: Any = numba.config
    usual = settings.CACHE_DIR
    settings.CACHE_DIR = str(folder or usual)
    try:
        kernel = _jit(function, cache=folder is not None, nogil=True, pipeline_class=WholeCompiler, **options)
        if folder and not settings.DISABLE_JIT:
            check_files_of(kernel)
        return cast(Function, kernel)
    finally:
        settings.CACHE_DIR = usual
