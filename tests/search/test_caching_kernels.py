import errno
from pathlib import Path

import numpy as np
import pytest

from shopfloor.engine.kernel import compiler


def double(number):
    return 2 * number


@pytest.fixture
def cache_in(monkeypatch):
    def use(folder):
        monkeypatch.setenv("NUMBA_CACHE_DIR", str(folder))
        compiler.cache_folder.cache_clear()

    yield use
    compiler.cache_folder.cache_clear()


def test_a_kernel_is_compiled_once_and_then_read_from_the_chosen_folder(cache_in, tmp_path):
    cache_in(tmp_path)
    first, second = compiler.hot(double), compiler.hot(double)
    assert first(2) == second(2) == 4
    assert (first.stats.cache_hits.total(), second.stats.cache_hits.total()) == (0, 1)
    assert Path(second.stats.cache_path).is_relative_to(tmp_path)


@pytest.mark.parametrize("suffix", ["nbi", "nbc"])
@pytest.mark.parametrize(
    "damage",
    [lambda whole: b"", lambda whole: whole[: len(whole) // 2], lambda whole: whole[:200] + bytes(99) + whole[299:]],
    ids=["empty", "cut short", "holed"],
)
def test_a_damaged_file_is_compiled_again_and_replaced(cache_in, tmp_path, caplog, suffix, damage):
    cache_in(tmp_path)
    compiler.hot(double)(2)
    (file,) = tmp_path.rglob(f"*.{suffix}")
    file.write_bytes(damage(file.read_bytes()))
    mending, later = compiler.hot(double), compiler.hot(double)
    assert mending(2) == later(2) == 4
    assert (mending.stats.cache_hits.total(), later.stats.cache_hits.total()) == (0, 1)
    assert "are damaged" in caplog.text


def test_on_a_full_disk_kernels_still_run(cache_in, tmp_path, caplog, monkeypatch):
    def full(*_):
        raise OSError(errno.ENOSPC, "No space left on device")

    cache_in(tmp_path)
    monkeypatch.setattr("os.replace", full)
    assert compiler.hot(double)(2) == 4
    assert "No space left" in caplog.text


def test_without_a_writable_folder_kernels_still_run(cache_in, tmp_path, caplog):
    (tmp_path / "file").touch()
    cache_in(tmp_path / "file")
    assert compiler.hot(double)(2) == 4
    assert "Set NUMBA_CACHE_DIR" in caplog.text


def test_an_edit_to_any_kernel_file_changes_the_fingerprint(tmp_path):
    (tmp_path / "caller.py").write_text("from callee import LIMIT")
    (tmp_path / "callee.py").write_text("LIMIT = 1")
    before = compiler.fingerprint(tmp_path)
    (tmp_path / "callee.py").write_text("LIMIT = 2")
    assert compiler.fingerprint(tmp_path) != before


def test_a_part_is_compiled_once_for_all_constants_and_progress_is_told(cache_in, tmp_path, monkeypatch):
    cache_in(tmp_path)
    monkeypatch.setattr(compiler, "_parts", [])
    part, shares = compiler.inner(double), []
    whole = compiler.hot(lambda number: part(1) + part(2) + part(np.int32(number)))
    with compiler.watching(shares.append):
        assert whole(3) == 12
    assert len(part.overloads) == 1
    assert list(dict.fromkeys(shares)) == [0, 1 - compiler.LAST_STRETCH, 1]
