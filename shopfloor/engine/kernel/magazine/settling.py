"""Which tools a magazine has to keep depends on the loads that its machine is given."""

from shopfloor.engine.kernel.cell import NEVER, Cell, State, load_at
from shopfloor.engine.kernel.compiler import inner
from shopfloor.engine.kernel.magazine.pocket_work import release_pockets
from shopfloor.engine.kernel.magazine.tool_sets import but_first, count_bits, first_tool, slots_of
from shopfloor.engine.kernel.magazine.vacancies import occupy, vacant_by, vacate


@inner
def settle(cell: Cell, state: State) -> None:
    """Gives up the tools that the rest of the lane does not need, and takes back those that it needs after all.

    At the start that is exact. Later it is a fair guess at what a walk from the start would have led to.
    """
    place, vacancies = state.spindles[0].loads, state.vacancies[0]
    last, idle, cutting, back, returning = load_at(cell, state.lane, place - 1), 0, 0, 0, 0
    for word in range(len(state.resident)):
        needed = state.needed_from[place, word]
        unneeded = state.resident[word] & ~needed & ~cell.permanent[word]
        state.spare[word] = state.given_up[word] & needed
        if not unneeded | state.spare[word]:
            continue
        state.resident[word] ^= unneeded
        state.given_up[word] = (state.given_up[word] | unneeded) & ~needed
        cutting += slots_of(cell, word, unneeded & cell.needs[last, word])
        idle += slots_of(cell, word, unneeded & ~cell.needs[last, word])
        back, returning = back + slots_of(cell, word, state.spare[word]), returning + count_bits(state.spare[word])
        while unneeded and len(state.pockets):
            release_pockets(cell, state, first_tool(word, unneeded))
            unneeded = but_first(unneeded)
    if idle:
        vacate(vacancies, 0, idle)
    if cutting:
        vacate(vacancies, state.spindles[0].free, cutting)
    if len(state.pockets) or back > vacant_by(vacancies, NEVER):
        state.totals[0].insertions += returning
    elif back:
        occupy(vacancies, back)
        for word in range(len(state.resident)):
            state.resident[word] |= state.spare[word]
