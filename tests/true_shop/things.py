"""What is physically in the cell. Asking the impossible of it is a difference from the books."""

import re
from dataclasses import dataclass, field
from typing import NamedTuple

NAME = re.compile(r"(W\d+) · op (\d+) · parts? (\d+(?:(?:, |–)\d+)*)")


class Difference(AssertionError):
    """The product and the floor disagree."""

    def __init__(self, kind, detail):
        super().__init__(f"{kind}: {detail}")
        self.kind = kind


def require(holds, kind, detail):
    if not holds:
        raise Difference(kind, detail)


def parts_in(text):
    ranges = (one.split("–") for one in text.split(","))
    return tuple(part for ends in ranges for part in range(int(ends[0]), int(ends[-1]) + 1))


class Name(NamedTuple):
    """Of a load, as the screens write it."""

    order: str
    operation: str
    parts: tuple[int, ...]

    @classmethod
    def all_in(cls, text):
        return [cls(order, step, parts_in(parts)) for order, step, parts in NAME.findall(text)]

    @classmethod
    def first_in(cls, text):
        return next(iter(cls.all_in(text)), None)

    def __str__(self):
        return f"{self.order}/{self.operation}/{'+'.join(map(str, self.parts))}"


class Step(NamedTuple):
    """Of a routing."""

    code: str
    minutes: int
    fixture: str
    wear: dict[str, int]  # Minutes, for each of its tools.
    program: str
    parts_per_load: int
    setups: int


@dataclass
class Lot:
    number: str
    quantity: int
    steps: dict[str, Step]
    released: int = 0
    done: set = field(default_factory=set)  # Each an operation and a part that has come off its pallet made.
    scrap: set = field(default_factory=set)

    @property
    def good(self):
        return {part for code, part in self.done if code == list(self.steps)[-1]} - self.scrap

    @property
    def is_through(self):
        return len(self.good) + len(self.scrap) >= self.quantity


@dataclass(eq=False)
class Job:
    """Parts that are clamped on a pallet."""

    name: Name
    step: Step
    pallet: int
    share_cut: float = 0
    made_at: object = None
    machine: str = ""  # That had it last.
    is_scrap: bool = False

    @property
    def is_to_cut(self):
        return not (self.made_at or self.is_scrap)


@dataclass(eq=False)
class Cutter:
    """One copy of a tool."""

    tool: str
    life: float
    doubt: float = 0  # Minutes of wear that nobody could have measured.


class Pool:
    def __init__(self, fixtures):
        self.fixtures, self.jobs, self.lots = fixtures, {}, {}

    def find(self, name):
        return next((job for job in self.jobs.values() if job.name == name), None)

    def holding(self, name):
        require(job := self.find(name), "pallet", f"{name} is on no pallet")
        return job

    def clamp(self, name, pallet):
        lot = self.lots[name.order]
        step, codes = lot.steps[name.operation], list(lot.steps)
        require(pallet not in self.jobs, "pallet", f"{name} is sent to pallet {pallet}, which is loaded")
        require(self.fixtures[pallet] == step.fixture, "pallet", f"pallet {pallet} has no fixture for {name}")
        for part in name.parts:
            require((step.code, part) not in lot.done, "made again", f"{name} is to be clamped, and was made")
            is_ready = all((code, part) in lot.done for code in codes[: codes.index(step.code)])
            require(is_ready and part not in lot.scrap, "part", f"part {part} is not fit for {name}")
        self.jobs[pallet] = Job(name, step, pallet)

    def unclamp(self, name):
        job = self.holding(name)
        require(not job.is_to_cut, "uncut counts as good", f"{name} is to be unclamped, and is not made")
        del self.jobs[job.pallet]
        if not job.is_scrap:
            self.lots[name.order].done.update((name.operation, part) for part in name.parts)
