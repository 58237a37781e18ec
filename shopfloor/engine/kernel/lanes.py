"""A sequence holds the loads of all machines, in the order in which they get pallets and operators."""

from shopfloor.engine.kernel.cell import NOT_YET, Cell, Pockets, State, load_of, machine_of
from shopfloor.engine.kernel.compiler import inner, shared
from shopfloor.engine.kernel.magazine.tool_sets import count_bits
from shopfloor.engine.kernel.magazine.tooling import settle
from shopfloor.engine.kernel.moves import Items
from shopfloor.engine.kernel.views import rows

REACH = 4  # Places for each machine, within which a load may be brought forward.


@inner
def at_machine(cell: Cell, state: State, machine: int) -> tuple[Cell, State]:
    """As they would be with that machine alone. What is shared stays shared."""
    words, tools, wearing, pockets, copies, spans, loads = cell.shares
    named = cell.machines[machine].pockets
    own_cell = Cell(
        cell.rules,
        cell.shares,
        cell.loads,
        cell.predecessors,
        cell.wear,
        cell.needs,
        cell.pools,
        cell.faces,
        cell.duties,
        cell.setter_duties,
        cell.attended,
        rows(cell.machines, machine, 1),
        rows(cell.seconds, machine * loads, loads),
        rows(cell.slots, machine * tools, tools),
        rows(cell.wide, machine * words, words),
        rows(cell.permanent, machine * words, words),
        rows(cell.at_start, machine * words, words),
        rows(cell.full_life, machine * wearing, wearing),
        rows(cell.cutting, machine * spans, spans),
        rows(cell.attended_cutting, machine * spans, spans),
        Pockets(
            rows(cell.pockets.copies, machine * copies, copies),
            rows(cell.pockets.first_copy, machine * (tools + 1), tools + 1),
            rows(cell.pockets.stretches, machine * pockets, named),
        ),
    )
    own_state = State(
        state.memory,
        state.totals,
        state.agenda,
        state.ended,
        state.unclamped,
        state.pallet_of,
        state.pallets,
        state.holders,
        state.set_up_for,
        state.order_ended,
        rows(state.spindles, machine, 1),
        rows(state.vacancies, machine, 1),
        rows(state.pockets, machine * pockets, named),
        rows(state.covers_from, machine * copies, copies),
        rows(state.use, machine * tools, tools),
        rows(state.resident, machine * words, words),
        rows(state.given_up, machine * words, words),
        rows(state.left_at, machine * tools, tools),
        rows(state.life, machine * wearing, wearing),
        rows(state.fresh_at, machine * wearing, wearing),
        rows(state.lanes, machine, 1),
        rows(state.lane, machine * loads, state.lanes[machine].length),
        rows(state.needed_from, machine * (loads + 1), loads + 1),
        state.cuts,
        state.course,
        state.foreseen,
        state.spare,
        state.notes,
        state.log,
    )
    return own_cell, own_state


@inner
def _note_needs(cell: Cell, state: State, first: int, end: int) -> None:
    for place in range(end - 1, first - 1, -1):
        load = load_of(state.lane[place])
        for word in range(len(state.resident)):
            state.needed_from[place, word] = state.needed_from[place + 1, word] | cell.needs[load, word]


@shared
def note_lanes(cell: Cell, state: State, sequence: Items) -> None:
    for machine in range(len(cell.machines)):
        state.lanes[machine].length = state.lanes[machine].work = state.lanes[machine].lacking = 0
    for item in sequence:
        lane = state.lanes[machine_of(item)]
        state.lane[machine_of(item) * cell.shares.loads + lane.length] = item
        lane.length += 1
        lane.work += cell.seconds[machine_of(item) * cell.shares.loads + load_of(item)]
    for machine in range(len(cell.machines)):
        own_cell, own = at_machine(cell, state, machine)
        for word in range(len(own.resident)):
            own.needed_from[len(own.lane), word] = 0
        _note_needs(own_cell, own, 0, len(own.lane))
        for word in range(len(own.resident)):
            own.lanes[0].lacking += count_bits(own.needed_from[0, word] & ~own_cell.at_start[word])


@inner
def note_part(cell: Cell, state: State, sequence: Items, first: int, end: int) -> None:
    """With one machine, this is all that has to follow a change to `sequence[first:end]`."""
    for place in range(first, end):
        state.lane[place] = sequence[place]
    _note_needs(cell, state, first, end)


@shared
def settle_all(cell: Cell, state: State) -> None:
    for machine in range(len(cell.machines)):
        own_cell, own = at_machine(cell, state, machine)
        settle(own_cell, own)


@inner
def _waits_for_a_load(cell: Cell, state: State, load: int) -> bool:
    facts = cell.loads[load]
    for index in range(facts.first_predecessor, facts.end_predecessor):
        if state.ended[cell.predecessors[index]] == NOT_YET:
            return True
    return facts.twin >= 0 and state.ended[facts.twin] == NOT_YET


@inner
def bring_forward(cell: Cell, state: State, sequence: Items, place: int, end: int) -> None:
    """Puts at `place` the next load of the machine that can go on soonest. No lane changes by that."""
    chosen, soonest, seen, passed_clamped = place, 0, 0, False
    for later in range(place, min(end, place + REACH * len(cell.machines))):
        machine, facts = machine_of(sequence[later]), cell.loads[load_of(sequence[later])]
        if not seen >> machine & 1:
            seen |= 1 << machine
            wanted = max(state.spindles[machine].free, facts.not_before, facts.clamp_from)
            if later == place:
                soonest = wanted
            # A load on its pallet may hold the last one.
            elif (
                wanted < soonest
                and (facts.clamped or not passed_clamped)
                and not _waits_for_a_load(cell, state, load_of(sequence[later]))
            ):
                chosen, soonest = later, wanted
            if seen + 1 == 1 << len(cell.machines):
                break
        passed_clamped |= facts.clamped != 0
    item = sequence[chosen]
    for later in range(chosen, place, -1):
        sequence[later] = sequence[later - 1]
    sequence[place] = item
