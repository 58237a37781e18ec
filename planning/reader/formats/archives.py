"""Zip archives, and several files as one upload. They are unpacked in memory only, so their names are never paths."""

import io
import warnings
import zipfile
from collections.abc import Iterable, Iterator
from typing import NamedTuple, Protocol

from planning.reader.limits import MAX_BYTES, MAX_PACKED_FILES, MAX_UNPACKED_BYTES, MEGABYTE
from planning.reader.refusal import Refusal, quoted
from planning.rulebook.saying import say

ZIP_MARKS = (b"PK\x03\x04", b"PK\x05\x06")  # The second begins an empty archive.
ENTRY_MARK = b"PK\x01\x02"
ENCRYPTED = 0x1
# Only of these does `zipfile` unpack no more than a member's declared size.
METHODS = (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED)
DAMAGED = say("reader.zip_damaged")
IN_SEVERAL_FILES = "programs"
ONE_AT_A_TIME = "Only NC programs can be sent in several files at once."


class File(NamedTuple):
    name: str
    content: bytes


def is_zip(data: bytes) -> bool:
    return data.startswith(ZIP_MARKS)


def packed(files: Iterable[File]) -> bytes:
    """Several files as one upload."""
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w") as archive, warnings.catch_warnings(action="ignore"):  # Of names used twice.
        for file in files:
            archive.writestr(zipfile.ZipInfo(file.name), file.content)
    return content.getvalue()


def unpacked(data: bytes, is_workbook: bool = False) -> Iterator[File]:
    """It is held against the limits before anything is unpacked."""
    if data.count(ENTRY_MARK) > MAX_PACKED_FILES:
        code = "reader.workbook_too_many_files" if is_workbook else "reader.zip_too_many_files"
        raise Refusal(say(code, most=MAX_PACKED_FILES))
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            members = [member for member in archive.infolist() if not member.filename.endswith("/")]
            if sum(member.file_size for member in members) > MAX_UNPACKED_BYTES:
                code = "reader.workbook_too_large" if is_workbook else "reader.zip_too_large"
                raise Refusal(say(code, megabytes=MAX_UNPACKED_BYTES // MEGABYTE))
            for member in members:
                _check_packing(member, is_workbook)
            for member in members:
                with archive.open(member) as stream:
                    yield File(member.filename, stream.read(member.file_size + 1))
    except Refusal:
        raise
    except Exception as error:  # Anything from zlib.error to NotImplementedError.
        raise Refusal(DAMAGED) from error


def _check_packing(member: zipfile.ZipInfo, is_workbook: bool) -> None:
    file = quoted(member.filename)
    if member.flag_bits & ENCRYPTED:
        raise Refusal(say("reader.workbook_password" if is_workbook else "reader.zip_password", file=file))
    if member.compress_type not in METHODS:
        raise Refusal(say("reader.workbook_method" if is_workbook else "reader.zip_method", file=file))


class Readable(Protocol):
    def read(self, size: int, /) -> bytes: ...


def as_one(sent: Iterable[tuple[str, Readable]]) -> File:
    """Several are packed. One byte past the limit is enough to refuse them."""
    files, room = [], MAX_BYTES + 1
    for name, stream in sent:
        files.append(File(name, stream.read(room)))
        room -= len(files[-1].content)
    return files[0] if len(files) == 1 else File(f"{len(files)} files", packed(files))
