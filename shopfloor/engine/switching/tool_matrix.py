"""The file of a tool-switching problem: jobs, tools, capacity, then a 0/1 matrix with a row for each tool."""

import codecs
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from planning.rulebook.model.problem import ProblemError

HEADER = ("number of jobs", "number of tools", "magazine capacity")
MOST_DIGITS = 9


@dataclass(frozen=True, eq=False)
class ToolMatrix:
    needs: NDArray[np.bool_]  # By job and tool.
    capacity: int

    def __post_init__(self) -> None:
        for job, count in enumerate(self.needs.sum(axis=1), start=1):
            if count > self.capacity:
                raise ProblemError(f"Job {job} needs {count} tools, but the magazine holds only {self.capacity}.")


def read_matrix(path: str | Path) -> ToolMatrix:
    try:
        return parse_matrix(Path(path).read_bytes())
    except OSError as error:
        raise ProblemError(f"Cannot read {path}: {error.strerror}.") from error


def parse_matrix(content: bytes) -> ToolMatrix:
    encoding = "utf-16" if content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)) else "utf-8-sig"
    lines = [line.split() for line in content.decode(encoding, errors="replace").splitlines()]
    words = [word for line in lines for word in line]
    if len(words) < len(HEADER):
        raise ProblemError("The file must begin with three numbers: jobs, tools and magazine capacity.")
    jobs, tools, capacity = map(_header_number, HEADER, words)
    cells = words[len(HEADER) :]
    if len(cells) != jobs * tools:
        raise ProblemError(
            f"{jobs} jobs and {tools} tools make a matrix of {jobs * tools} entries, but the file has {len(cells)}."
        )
    rows = [len(line) for line in lines if line][-jobs:]
    if jobs != tools and min(jobs, tools) > 1 and rows == [tools] * jobs:
        raise ProblemError("The matrix has a row for each job; it needs a row for each tool and a column for each job.")
    for index, cell in enumerate(cells):
        if cell not in ("0", "1"):
            tool, job = divmod(index, jobs)
            raise ProblemError(f"The entry for tool {tool + 1} and job {job + 1} must be 0 or 1, not {cell[:20]!r}.")
    return ToolMatrix((np.array(cells) == "1").reshape(tools, jobs).T, capacity)


def _header_number(name: str, word: str) -> int:
    if not (word.isdecimal() and len(word) <= MOST_DIGITS and int(word) > 0):
        raise ProblemError(f"The {name} must be a whole number from 1 to {10**MOST_DIGITS - 1}, not {word[:20]!r}.")
    return int(word)
