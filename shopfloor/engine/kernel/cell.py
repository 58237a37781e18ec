"""A problem as arrays (`Cell`), and how far a walk along a sequence has come (`State`).

Times are whole seconds from the problem's start. Loads, tools, orders and machines are numbered from 0. In the arrays
marked "by machine" the machines' shares lie end to end, and `lanes.at_machine` cuts out those of one.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from shopfloor.engine.kernel.compiler import inner
from shopfloor.engine.kernel.moves import Items

Numbers = NDArray[np.int64]
Reals = NDArray[np.float64]
ToolSets = NDArray[np.uint64]  # A bit for each tool, along the last axis.
Records = NDArray[Any]
Record = Any

NEVER = 2**40
NOT_YET = -1
PREPARED = -1  # In `State.left_at`: the tool lies ready. Each less is ready a second later.
DAY = 24 * 3600

# What the log records. The last three are no tasks. From a tool's release on, a change may take it out.
# Where pockets are named, the next change takes it out at the latest, and puts each copy where it was said to fill.
CLAMP, UNCLAMP, PREPARE, CHANGE, REFURBISH, MOVE, RELEASE, TAKE_OUT, FILL = range(9)

# An item of a sequence is a load, its machine, a tactic for making room in the magazine, and a whim that varies the
# pockets chosen. It may close its trip, and name a pallet for the trip that it begins. The items of one machine are
# its lane.
USUAL, EAGER, PATIENT = range(3)
TACTICS = 3
MACHINE_SHIFT, TACTIC_SHIFT, PALLET_SHIFT, WHIM_SHIFT = 15, 20, 23, 47
CLOSES, PALLETS, WHIMS = 1 << 22, 1 << 24, 256
NO_PALLET = -1  # Where each pallet carries one fixture, any free one will do, and a finished plan names them.

OPERATORS, TOOL_SETTERS = range(2)  # Each crew has an agenda.
FIRST_SETTER = 1000  # Tool setters are numbered after this.
VACANT, BLOCKED = -1, -2  # What a pocket holds, if not a copy.

MOST_OPERATORS = 8
MOST_GAPS = 32
MOST_VACANCIES = 16
LOOK_AHEAD = 64  # Loads, when room is made in a magazine.

# The rows of `State.notes`, in which the tooling of one load is worked out.
# Lists. The tools that go in, and when each is prepared; those that go out; the spare ones, and their next use.
INCOMING, PREPARED_AT, EVICTED, QUEUE, DISTANCE = range(5)
# Lists, where pockets are named: the copies that move, and their new first pockets.
MOVED, MOVED_TO = range(5, 7)
# By tool: what may be done with it, and in how many loads it is next and last needed.
ROLE, NEXT_USE, LAST_USE = range(7, 10)
# By pocket: the copy that is to cover it. By copy: its first pocket to be. By loads ahead: the wide tools due by then.
HOLDER, TARGET, WIDE_BY = range(10, 13)
NOTE_ROWS = 13


def _fields(*names: str) -> list[Any]:
    return [(name, np.int64) for name in names]


LOAD = np.dtype(
    [
        *_fields("not_before", "order", "due"),
        *_fields("machines"),  # A bit for each that it may go to.
        ("late_weight", np.float64),  # Per second.
        *_fields("limits"),  # Flags for when it may be cut, such as that it needs an operator at hand.
        *_fields("clamped"),  # A flag: it is on its pallet already.
        # Where a list is keyed: the number of its trip from 1, that of the trip before, its machine, and its unit.
        *_fields("keyed", "keyed_after", "keyed_on", "wanted_unit"),
        # Its predecessors begin with its parts' previous operations, after which it has to wait.
        *_fields("first_predecessor", "end_operation_before", "end_predecessor", "first_wear", "end_wear"),
        *_fields("first_article"),  # They end with the first articles that have to pass before it.
        *_fields("is_article", "inspect_seconds"),
        *_fields("clamp_from", "wait_seconds", "setup_seconds"),
        *_fields("on_faces"),  # A flag: some fixture of its type shares a pallet.
        *_fields("awaited", "minds_set_ups"),  # Flags: a wait follows it; its unit matters.
        ("claims", np.int64, 3),  # The pools of its set-up, its fixture and the pallet places.
        # What people want of it, which only a search heeds. `wished` says whether there is anything.
        *_fields("wished", "pin", "avoid_until", "night_start", "night_end"),
        # Of the plan in force: the load before it, its machine and pallet, the cost of another, and its last start.
        *_fields("follows", "planned_on", "planned_pallet", "change_cost", "wanted_by"),
        # The ERP's date, and the end of its order's turn. Missing the one costs once, and the other by the second.
        *_fields("erp_due", "turn_ends"),
        ("erp_weight", np.float64),
        ("turn_weight", np.float64),
        ("kin", np.int64, 2),  # For a search: its order and its operation; negative for a set of tools instead.
        *_fields("rounds"),  # For a search: how often its order must come to the station after it.
        *_fields("twin"),  # For a search: the load that is just like it and goes before it, or -1.
    ]
)
SPAN = np.dtype(_fields("start", "end", "operator"))
WEAR = np.dtype([("tool", np.int64), ("amount", np.float64)])
COPY = np.dtype(_fields("tool", "width", "home"))  # A permanent tool's home is the stretch that it keeps to; else -1.
POCKET = np.dtype([("holder", np.int32), ("since", np.int32)])  # A vacant one may be filled since then.
USE = np.dtype([("until", np.int32), ("uncut", np.int32)])
# `tool` is a copy in a move and a fill. `spot` is a clamp's unit, or the first pocket that a copy covers.
ENTRY = np.dtype(_fields("kind", "start", "seconds", "load", "tool", "spot", "operator"))
# `insertions` are moves, and insertions after an eviction. `visits` are those of pallets to the station.
TOTALS = np.dtype([*_fields("insertions", "visits", "rekeyed"), ("penalties", np.float64)])
# A pallet with faces: when it is out of the machine and left alone at the station, and its loads, cut and to be cut.
PALLET = np.dtype([(name, np.int32) for name in ("ready", "cut", "uncut")])
CUT = np.dtype(_fields("start", "end"))
MACHINE = np.dtype(
    [
        *_fields("running"),  # A load with the running trip's tools, or else a blank one that ended at the start.
        *_fields("trip_room"),  # So many slots of tools are sure to find room together.
        *_fields("stops"),  # It stops for work at the magazine.
        *_fields("pockets"),  # Their number, where they are named.
        *_fields("first_pocket"),  # Where the first stretch of pockets begins; -1 in a ring that has no blocked one.
    ]
)
SPINDLE = np.dtype(_fields("free", "loads", "cut", "cut_first_day", "is_past_the_list"))
LANE = np.dtype(_fields("length", "work", "lacking"))  # Loads, seconds of cutting, tools that were not in at the start.
AGENDA = np.dtype(
    [
        *_fields("count", "next_duty", "last_operator"),
        *((name, np.int32, MOST_GAPS) for name in ("start", "end", "operator")),
    ]
)
VACANCIES = np.dtype([*_fields("count"), *((name, np.int32, MOST_VACANCIES) for name in ("since", "slots"))])


class Rules(NamedTuple):
    task_seconds: tuple[int, int, int, int, int, int]  # By kind of task.
    idle_weight: float
    insertion_weight: float
    day_start: int  # Of the first day.
    looks_ahead: bool  # A load's timing depends on later loads even where no tool is evicted.
    most_faces: int  # Of a pallet.
    seats: int  # The most loads that can be on pallets at once.
    look_back: int  # Loads of one machine. It spans a night.
    keyed_from: int  # The night whose list is in the controller, if any.
    keyed_until: int
    # A search may vary these:
    visit_weight: float = 0.0
    haste: float = 0.0  # For each second until a load ends, and each of its `rounds`.
    balance: float = 1.0  # At 1 the last machine's finish counts for all of them; at 0 each counts with its own.
    due_reserve: int = 0  # So long before its due time, an order begins to cost.
    keeps_order: bool = False  # The search leaves each machine's loads in their order.


class Shares(NamedTuple):
    """How much of an array each machine has."""

    words: int
    tools: int
    wearing: int
    pockets: int
    copies: int
    spans: int
    loads: int


class Pockets(NamedTuple):
    """Empty where the control chooses them. They count from 0 and form a ring: a row has a blocked one at its end."""

    copies: Records
    first_copy: Numbers  # Tool t has `copies[first_copy[t]:first_copy[t + 1]]`.
    stretches: Numbers  # By pocket: the run of usable pockets that it is in.


class Faces(NamedTuple):
    """Of the pallets whose fixtures are `on_faces`."""

    first: Numbers  # Pallet p has the faces `first[p]:first[p + 1]`.
    units: Numbers  # By face: its place in `State.holders`.
    pools: Numbers  # By face: that of its fixture, unless it is out of service.
    pallet_of: Numbers  # By place in `State.holders`. In a pool, the faces of one pallet lie together.


class Cell(NamedTuple):
    rules: Rules
    shares: Shares
    loads: Records  # Those to be sequenced come first.
    predecessors: Numbers
    wear: Records
    needs: ToolSets  # By load.
    pools: Numbers  # Pool p owns `State.holders[pools[p]:pools[p + 1]]`.
    faces: Faces
    duties: Records  # Each operator's unbroken spans of work, by start.
    setter_duties: Records
    attended: Records
    # By machine:
    machines: Records
    seconds: Numbers  # By load.
    slots: Numbers  # By tool.
    wide: ToolSets  # The tools of more than one slot.
    permanent: ToolSets
    at_start: ToolSets
    full_life: Reals  # The tools that wear have the lowest numbers.
    cutting: Records
    attended_cutting: Records
    pockets: Pockets


class State(NamedTuple):
    """Those up to `fresh_at` are views of `memory`, so that one copy saves or restores the state."""

    memory: Numbers
    totals: Records  # One record.
    agenda: Records  # By crew.
    ended: NDArray[np.int32]  # By load: when its trip ends.
    unclamped: NDArray[np.int32]  # And when all that was cut with it is off the pallet.
    pallet_of: NDArray[np.int32]  # By load, where there are faces.
    pallets: Records
    holders: NDArray[np.int32]  # The load that last had each set-up, fixture and place.
    set_up_for: NDArray[np.int32]  # Beside `holders`, where it matters: a load of the set-up that stands.
    order_ended: NDArray[np.int32]
    # By machine:
    spindles: Records
    vacancies: Records
    pockets: Records
    covers_from: NDArray[np.int32]  # By copy of a resident tool: its first pocket.
    use: Records  # By tool, where pockets are named: until when it is busy, and whether it has yet to cut.
    resident: ToolSets  # Without the tools that no later load needs: those count as vacancies.
    given_up: ToolSets  # Those tools.
    left_at: Numbers  # By tool.
    life: Reals
    fresh_at: Numbers
    lanes: Records
    lane: Items
    needed_from: ToolSets  # By place in the lane: the tools needed there or later.
    # Shared again:
    cuts: Records  # By load: its own time within its trip.
    course: Reals  # By place in the sequence: the least cost after that load, without penalties.
    foreseen: Reals  # By place: the cost that a search expects to come on top of the least.
    spare: ToolSets  # Working space: the tools that could make room.
    notes: Numbers  # Working space: rows with a number for each tool, copy or pocket.
    log: Records  # Empty in a search. The `start` of entry 0 counts the entries that follow.


@inner
def load_of(item: int) -> int:
    return item & ((1 << MACHINE_SHIFT) - 1)


@inner
def plain(item: int) -> int:
    """Its load and machine alone."""
    return item & ((1 << TACTIC_SHIFT) - 1)


@inner
def machine_of(item: int) -> int:
    return plain(item) >> MACHINE_SHIFT


@inner
def tactic_of(item: int) -> int:
    return (item & (CLOSES - 1)) >> TACTIC_SHIFT


@inner
def pallet_named(item: int) -> int:
    return (item >> PALLET_SHIFT & (PALLETS - 1)) - 1


@inner
def with_its_trip(item: int) -> int:
    """Without its tactic and whim."""
    return plain(item) | item & ((1 << WHIM_SHIFT) - CLOSES)


@inner
def load_at(cell: Cell, sequence: Items, place: int) -> int:
    """In a machine's lane, in which place -1 is that of the running load."""
    return load_of(sequence[place]) if place >= 0 else cell.machines[0].running


@inner
def record(state: State, kind: int, start: int, seconds: int, load: int, tool: int, spot: int) -> None:
    if len(state.log):
        state.log[0].start += 1
        entry = state.log[min(state.log[0].start, len(state.log) - 1)]
        entry.kind, entry.start, entry.seconds, entry.load = kind, start, seconds, load
        entry.tool, entry.spot, entry.operator = tool, spot, state.agenda[OPERATORS].last_operator
