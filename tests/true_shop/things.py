"""What is physically in the cell. Asking the impossible of it is a difference from the books."""

import re
from collections import Counter, defaultdict
from dataclasses import dataclass, field
from typing import NamedTuple

NAME = re.compile(r"(W\d+) · op (\d+) · (?:part \d+|(\d+) ×)")


class Difference(AssertionError):
    """The product and the floor disagree."""

    def __init__(self, kind, detail):
        super().__init__(f"{kind}: {detail}")
        self.kind = kind


def require(holds, kind, detail):
    if not holds:
        raise Difference(kind, detail)


def pallets_in(text):
    return [int(number) for number in re.findall(r"[Pp]allet ?(\d+)", text)]


def pallet_in(text):
    return next(iter(pallets_in(text)), None)


class Name(NamedTuple):
    """Of a load, as the screens write it. Parts carry no numbers, so two loads may have one name."""

    order: str
    operation: str
    count: int

    @classmethod
    def all_in(cls, text):
        return [cls(order, step, int(count or 1)) for order, step, count in NAME.findall(text)]

    @classmethod
    def first_in(cls, text):
        return next(iter(cls.all_in(text)), None)

    def __str__(self):
        return f"{self.count}×{self.order}/{self.operation}"


class Place(NamedTuple):
    pallet: int
    face: str = ""

    def __str__(self):
        return f"{self.pallet}:{self.face}".rstrip(":")


class Step(NamedTuple):
    """Of a routing."""

    code: str
    minutes: int
    fixture: str
    wear: dict[str, int]  # Minutes, for each of its tools.
    program: str
    parts_per_load: int
    setups: int
    slower: tuple = ()  # Each a machine and its own minutes.
    inspect_minutes: int | None = None

    def minutes_on(self, machine):
        return dict(self.slower).get(machine, self.minutes)


class Made(NamedTuple):
    """A load that has come off its pallet."""

    operation: str
    count: int
    machine: str


@dataclass
class Lot:
    number: str
    item: str
    quantity: int
    steps: dict[str, Step]
    released: int = 0
    begun: int = 0  # Raw parts that were taken.
    bins: Counter = field(default_factory=Counter)  # The parts that lie beside the pallets, by their last operation.
    made: list[Made] = field(default_factory=list)
    scrap: Counter = field(default_factory=Counter)  # By operation.
    passed: set = field(default_factory=set)  # Operations.
    on_trust: dict = field(default_factory=lambda: defaultdict(list))  # By operation, the jobs made before a verdict.
    held: Counter = field(default_factory=Counter)  # Parts in the bins that a failed first article holds.

    def is_proven(self, step):
        return step.inspect_minutes is None or step.code in self.passed

    def cleared(self, operation):
        """Of the parts in its bin."""
        unverified = sum(job.name.count for job in self.on_trust[operation] if job.is_off)
        return self.bins[operation] - self.held[operation] - unverified

    @property
    def is_in_doubt(self):
        return bool(self.held) or any(self.on_trust.values())

    @property
    def good(self):
        return self.cleared(list(self.steps)[-1])

    @property
    def is_through(self):
        return self.good + self.scrap.total() >= self.quantity

    def take_for(self, operation, count):
        if place := list(self.steps).index(operation):
            self.bins[before := list(self.steps)[place - 1]] -= count
            require(self.cleared(before) >= 0, "part", f"{self.number} has too few parts for operation {operation}")
        else:
            self.begun += count
            require(self.begun <= self.released, "made again", f"{self.number} has too few raw parts")


@dataclass(eq=False)
class Job:
    """Parts that are clamped on a face."""

    name: Name
    step: Step
    place: Place
    share_cut: float = 0
    made_at: object = None
    machine: str = ""  # That had it last.
    is_scrap: bool = False
    is_off: bool = False

    @property
    def pallet(self):
        return self.place.pallet

    @property
    def is_to_cut(self):
        return not (self.made_at or self.is_scrap)

    def is_called(self, name):
        """Only scrap needs no name."""
        return self.name == name._replace(operation=name.operation or self.step.code) if name else self.is_scrap

    def __repr__(self):
        return f"{self.name} on {self.place}"


@dataclass(eq=False)
class Cutter:
    """One copy of a tool."""

    tool: str
    life: float
    doubt: float = 0  # Minutes of wear that nobody could have measured.


class Pool:
    def __init__(self, fixtures):
        self.fixtures, self.jobs, self.lots = fixtures, {}, {}  # The first two by place.
        self.in_a_machine = set()  # Pallets.

    def on(self, pallet):
        """In the order in which a control takes the faces."""
        return [self.jobs[place] for place in self.fixtures if place.pallet == pallet and place in self.jobs]

    def to_cut(self, pallet):
        return [job for job in self.on(pallet) if job.is_to_cut]

    def holding(self, name, place):
        job = self.jobs.get(place)
        require(job and job.is_called(name), "pallet", f"{place} holds {job and job.name}, not {name}")
        return job

    def pallet_meant(self, text):
        """By its number, or else by the name of what it holds."""
        if pallet := pallet_in(text):
            return pallet
        named = {job.pallet for job in self.jobs.values() if job.name == Name.first_in(text)}
        require(len(named) == 1, "unclear", f"{len(named)} pallets fit {text[:150]!r}")
        return named.pop()

    def clamp(self, name, place):
        lot = self.lots[name.order]
        step = lot.steps[name.operation]
        require(place not in self.jobs, "pallet", f"{name} is sent to {place}, which is loaded")
        require(place.pallet not in self.in_a_machine, "pallet", f"{name} is sent to {place}, which is in a machine")
        require(self.fixtures.get(place) == step.fixture, "pallet", f"{place} has no fixture for {name}")
        require(name.count <= step.parts_per_load, "pallet", f"{name} does not fit its fixture")
        lot.take_for(step.code, name.count)
        self.jobs[place] = Job(name, step, place)

    def made(self, job):
        lot = self.lots[job.name.order]
        if not lot.is_proven(job.step):
            lot.on_trust[job.step.code].append(job)

    def unclamp(self, job):
        require(not job.is_to_cut, "uncut counts as good", f"{job} is to be unclamped, and is not made")
        require(job.pallet not in self.in_a_machine, "pallet", f"{job} is to be unclamped in a machine")
        del self.jobs[job.place]
        job.is_off = True
        if not job.is_scrap:
            lot = self.lots[job.name.order]
            lot.made.append(Made(job.step.code, job.name.count, job.machine))
            lot.bins[job.step.code] += job.name.count

    def scrap(self, job, count):
        """Of its parts. A face with nothing else keeps its name until it is cleared."""
        self.lots[job.name.order].scrap[job.step.code] += count
        job.is_scrap = count == job.name.count
        job.name = job.name._replace(count=job.name.count - count or count)
