"""Work at the clamping station."""

from planning.models import Load
from shopfloor.bookings.entry import Entry
from shopfloor.bookings.routine.progress import mark_done, mark_started, recount, sentences
from shopfloor.floor.floor import Floor
from shopfloor.floor.obstacles import refuse_if, to_clamp, unless_state
from shopfloor.models import Booking

Kind = Booking.Kind


def clamp(entry: Entry, load: Load, pallet: int | None = None) -> None:
    floor = Floor(entry.cell)
    refuse_if(to_clamp(floor, load))
    pallet = pallet or floor.free_pallets[0]
    refuse_if("" if pallet in floor.free_pallets else f"Pallet {pallet} is not free.")
    entry.update(load, state=Load.State.CLAMPED, pallet=pallet, clamped_at=entry.now)
    mark_started(entry, load.order)
    step = entry.steps(kind=Kind.CLAMP, load=load).first()
    entry.note(Kind.CLAMP, f"Clamped {load.name} on pallet {pallet}", load, step)


def unclamp(entry: Entry, load: Load) -> None:
    refuse_if(unless_state(load, Load.State.MACHINED))
    step = entry.steps(kind=Kind.UNCLAMP, load=load).first()
    mark_done(entry, load)
    text = sentences(f"Unclamped {load.name} from pallet {load.pallet}", recount(entry, load.order))
    entry.note(Kind.UNCLAMP, text, load, step)
