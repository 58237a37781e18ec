"""One upload out of the files that were sent."""

from collections.abc import Iterable
from typing import Protocol

from planning.reader.formats.archives import File, packed
from planning.reader.limits import MAX_BYTES

IN_SEVERAL_FILES = "programs"
ONE_AT_A_TIME = "Only NC programs can be sent in several files at once."


class Readable(Protocol):
    def read(self, size: int, /) -> bytes: ...


def as_one(sent: Iterable[tuple[str, Readable]]) -> File:
    """Several are packed. One byte past the limit is enough to refuse them."""
    files, room = [], MAX_BYTES + 1
    for name, stream in sent:
        files.append(File(name, stream.read(room)))
        room -= len(files[-1].content)
    return files[0] if len(files) == 1 else File(f"{len(files)} files", packed(files))
