"""Work at the clamping station."""

from planning.models import Load
from shopfloor.bookings.entry import Entry
from shopfloor.bookings.steps.progress import mark_done, mark_started, recount, sentences
from shopfloor.floor.floor import Floor
from shopfloor.floor.obstacles import refuse_if, to_clamp, unless_state
from shopfloor.models import Booking

Kind = Booking.Kind


def clamp(entry: Entry, load: Load, pallet: int | None = None) -> None:
    floor, step = Floor(entry.cell), entry.steps(kind=Kind.CLAMP, load=load).first()
    # Whoever has clamped in place of scrap has taken that off.
    scrap = (other for other in floor.on_pallets if other.is_scrap and to_clamp(floor, load, pallet))
    if in_the_way := next((other for other in scrap if not to_clamp(floor.without(other), load, pallet)), None):
        unclamp(entry, in_the_way)
        floor = Floor(entry.cell)
    refuse_if(to_clamp(floor, load, pallet))
    planned = step.pallet if step else None
    suggested = floor.pallet_for(load, planned)
    assert suggested is not None
    pallet = pallet or suggested.number
    mount(entry, floor, load, pallet)
    entry.update(load, state=Load.State.CLAMPED, pallet=pallet, clamped_at=entry.now)
    mark_started(entry, load.order)
    text = f"Clamped {load.name} on pallet {pallet}"
    entry.note(Kind.CLAMP, text, load, step)
    if planned and planned != pallet:
        entry.replan = f"{text}, not on {planned}"


def mount(entry: Entry, floor: Floor, load: Load, number: int) -> None:
    """Settles the pallets' numbers. Where this one was assumed for another fixture, the two trade theirs."""
    own, pallets = floor.fixtures[load.operation.fixture], {at: one.fixture for at, one in floor.pallets.items()}
    if pallets.get(number) != own:
        guess = next(one.number for one in floor.free_pallets(own.code) if one.is_guess)
        if other := pallets.get(number):
            pallets[guess] = other
        else:
            del pallets[guess]
        pallets[number] = own
    for fixture in floor.fixtures.values():
        if (numbers := sorted(at for at in pallets if pallets[at] == fixture)) != fixture.assumed_pallets:
            entry.update(fixture, assumed_pallets=numbers)
    entry.update(own, set_ups=own.set_ups | {str(number): load.operation_id})


def unclamp(entry: Entry, load: Load) -> None:
    refuse_if(unless_state(load, Load.State.MACHINED))
    step = entry.steps(kind=Kind.UNCLAMP, load=load).first()
    mark_done(entry, load)
    if load.is_scrap:
        text = f"Took the scrap of {load.name} off pallet {load.pallet}"
    else:
        text = sentences(f"Unclamped {load.name} from pallet {load.pallet}", recount(entry, load.order))
    entry.note(Kind.UNCLAMP, text, load, step)
