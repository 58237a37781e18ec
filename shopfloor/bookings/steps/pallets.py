"""Work at the clamping station."""

from planning.models import Fixture, Load
from planning.rulebook.model.units import FaceKey
from planning.rulebook.saying import Refused, say
from planning.rulebook.transitions import effects
from planning.rulebook.transitions.obstacles import to_clamp, to_unclamp, unless_state
from planning.rulebook.transitions.things import face_of, free_faces, place_name
from shopfloor.bookings.entry import Entry
from shopfloor.bookings.steps.progress import mark_done, mark_started, recount, sentences
from shopfloor.bookings.steps.splitting import keep_only
from shopfloor.floor.articles import against_clamping
from shopfloor.floor.floor import Floor
from shopfloor.floor.obstacles import refuse_if
from shopfloor.models import Booking, PlanTask

Kind = Booking.Kind


def clamp(entry: Entry, load: Load, pallet: int | None = None, face: str = "", quantity: int | None = None) -> None:
    """With a `quantity`, only so many of its parts."""
    step = entry.steps(kind=Kind.CLAMP, load=load).first()
    planned = step.place if step else None
    if face and not (pallet := pallet or (planned.pallet if planned else None)):
        raise Refused(say("bookings.which_pallet", face=face), "unknown_pallet")
    is_partly_filled = quantity not in (None, len(load.parts)) and load.state == Load.State.WAITING
    if is_partly_filled:
        keep_only(entry, load, quantity or 0)
    floor = Floor(entry.cell)
    # Whoever has clamped in place of scrap has taken that off.
    scrap = (other for other in floor.on_pallets if other.is_scrap and to_clamp(floor, load, pallet, face))
    if in_the_way := next((one for one in scrap if not to_clamp(floor.without(one), load, pallet, face)), None):
        unclamp(entry, in_the_way)
        floor = Floor(entry.cell)
    refuse_if(to_clamp(floor, load, pallet, face))
    if objection := against_clamping(floor, load):
        entry.objections.append(objection)
    suggested = None if face else floor.face_for(load, planned, pallet=pallet)
    key, fixture = suggested.key if suggested else FaceKey(pallet or 0, face), floor.fixtures[load.operation.fixture]
    mount(entry, floor, fixture, key)
    entry.apply(effects.clamp(load, fixture, key, entry.now))
    mark_started(entry, load.order)
    text = say("bookings.clamped", load=load.name, pallet=place_name(key))
    entry.note(Kind.CLAMP, text, load, step)
    if planned and planned != key:
        entry.replan = say("bookings.other_pallet", clamped=text, planned=place_name(planned))
    elif is_partly_filled:
        entry.replan = say("bookings.partly_filled", clamped=text)
    elif objection:
        entry.replan = text


def leave_empty(entry: Entry, clamp: PlanTask) -> None:
    """Its pallet goes on the next trip without it, and the plan that follows that start has it again."""
    text = say("bookings.left_empty", face=clamp.face, pallet=clamp.pallet)
    entry.note(Kind.LEAVE_EMPTY, text, clamp.load, pallet=clamp.pallet)


def refuse_if_bare(entry: Entry, clamp: PlanTask) -> None:
    if not entry.cell.loads.filter(pallet=clamp.pallet, state__in=Load.TO_CUT).exists():
        raise Refused(say("bookings.all_left_empty", pallet=clamp.pallet), "not_possible")


def mount(entry: Entry, floor: Floor, own: Fixture, key: FaceKey) -> None:
    """Settles the pallets' numbers. Where this one was assumed for another fixture, the two trade theirs."""
    faces = {at: one.fixture for at, one in floor.faces.items()}
    if faces.get(key) != own:
        guess = next(one.key for one in free_faces(floor, own.code) if one.is_guess)
        if other := faces.get(key):
            faces[guess] = other
        else:
            del faces[guess]
        faces[key] = own
    for fixture in floor.fixtures.values():
        if (numbers := sorted(at.pallet for at in faces if faces[at] == fixture)) != fixture.assumed_pallets:
            entry.update(fixture, assumed_pallets=numbers)


def unclamp(entry: Entry, load: Load, before_the_trip: bool = False) -> None:
    """If it came off `before_the_trip` that its pallet is on now, the pallet need not be within reach."""
    refuse_if(unless_state(load, Load.State.MACHINED) if before_the_trip else to_unclamp(Floor(entry.cell), load))
    step = entry.steps(kind=Kind.UNCLAMP, load=load).first()
    later = load.order.loads.filter(state=Load.State.WAITING, operation__position__gt=load.position)
    has_waits = not load.is_scrap and later.filter(operation__wait_minutes__gt=0).exists()
    mark_done(entry, [load], later.select_related("operation").order_by("operation__position") if has_waits else ())
    place = place_name(face_of(load))
    if load.is_scrap:
        text = say("bookings.scrap_off", load=load.name, pallet=place)
    else:
        text = sentences(say("bookings.unclamped", load=load.name, pallet=place), recount(entry, load.order))
    if load.is_unverified:
        text = sentences(text, say("bookings.to_inspection"))
    entry.note(Kind.UNCLAMP, text, load, step)
