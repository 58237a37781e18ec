"""Work at the clamping station."""

from planning.models import Fixture, Load
from planning.rulebook.saying import say
from planning.rulebook.transitions import effects
from planning.rulebook.transitions.obstacles import to_clamp, to_unclamp
from shopfloor.bookings.entry import Entry
from shopfloor.bookings.steps.progress import mark_done, mark_started, recount, sentences
from shopfloor.floor.floor import Floor
from shopfloor.floor.obstacles import refuse_if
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
    fixture = floor.fixtures[load.operation.fixture]
    mount(entry, floor, fixture, pallet)
    entry.apply(effects.clamp(load, fixture, pallet, entry.now))
    mark_started(entry, load.order)
    text = say("bookings.clamped", load=load.name, pallet=pallet)
    entry.note(Kind.CLAMP, text, load, step)
    if planned and planned != pallet:
        entry.replan = say("bookings.other_pallet", clamped=text, planned=planned)


def mount(entry: Entry, floor: Floor, own: Fixture, number: int) -> None:
    """Settles the pallets' numbers. Where this one was assumed for another fixture, the two trade theirs."""
    pallets = {at: one.fixture for at, one in floor.pallets.items()}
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


def unclamp(entry: Entry, load: Load) -> None:
    refuse_if(to_unclamp(load))
    step = entry.steps(kind=Kind.UNCLAMP, load=load).first()
    later = load.order.loads.filter(state=Load.State.WAITING, operation__position__gt=load.position)
    has_waits = not load.is_scrap and later.filter(operation__wait_minutes__gt=0).exists()
    mark_done(entry, [load], later.select_related("operation").order_by("operation__position") if has_waits else ())
    if load.is_scrap:
        text = say("bookings.scrap_off", load=load.name, pallet=load.pallet)
    else:
        text = sentences(say("bookings.unclamped", load=load.name, pallet=load.pallet), recount(entry, load.order))
    entry.note(Kind.UNCLAMP, text, load, step)
