"""Which steps of the plan are one piece of work: a visit to the station or the magazine, or a load's tools."""

from collections.abc import Collection, Sequence
from datetime import timedelta
from functools import reduce

from planning.rulebook.transitions.obstacles import to_prepare, to_unclamp
from shopfloor.floor.agenda import from_the_tool_room
from shopfloor.floor.early import harmless, is_doable, is_in_the_tool_room
from shopfloor.floor.floor import Floor
from shopfloor.floor.obstacles import obstacle, to_take_out
from shopfloor.models import PlanTask
from shopfloor.terminal.state.spindle import Spindle

Kind = PlanTask.Kind
REACH = timedelta(hours=3)  # How far ahead of its time a task may be done with another.
PAUSE = timedelta(minutes=2)


def card_steps(
    floor: Floor,
    steps: Sequence[PlanTask],
    spindles: Sequence[Spindle],
    lead: PlanTask,
    taken: Collection[PlanTask],
    in_a_crew: bool,
) -> list[PlanTask]:
    """`lead` with its work by hand, and with the end and the start between which the spindle stands for that work."""
    spindle_of = {spindle.floor.machine.number: spindle for spindle in spindles}
    own = spindle_of[lead.machine]
    if lead.kind == Kind.START_LOAD:
        return next((trip.steps for trip in own.starts if lead in trip.steps), [lead])
    if lead.kind != Kind.END_LOAD:
        card = _done_with(floor, steps, lead, taken, in_a_crew)
    elif own.change_over or (then := own.held_up_by_the_cut) is None or then in taken:
        return own.change_over or [lead]
    else:
        rest = [step for step in steps if step not in own.ends]
        card = [lead, *_done_with(floor.after(lead), rest, then, taken, in_a_crew)]
    start = spindle_of[card[-1].machine].start_after(card)
    return card if any(step in taken for step in start) else sorted({*card, *start}, key=lambda step: step.pk)


def _done_with(
    floor: Floor, steps: Sequence[PlanTask], lead: PlanTask, taken: Collection[PlanTask], in_a_crew: bool
) -> list[PlanTask]:
    """`lead`, and the later `steps` that go with it. One that jumps the queue must keep no machine waiting."""
    if not lead.tool and not lead.face and lead.kind != Kind.UNCLAMP:
        return [lead]
    place, starts = steps.index(lead), {step.load_id: step.start for step in steps if step.kind == Kind.START_LOAD}
    card, before, slack = [lead], list(steps[:place]), REACH
    for step in steps[place + 1 :]:
        is_its_own = step.load_id == card[-1].load_id or (lead.face and step.pallet == lead.pallet)
        if step.start > lead.start + REACH or (step.kind == Kind.START_LOAD and is_its_own):
            break
        goes_with = _is_tooling_too if lead.tool else _is_on_the_pallet_too
        # In a crew, a step that does not follow on is a colleague's, and the plan counts on their working side by side.
        # A tombstone stands at one station, so whoever has it does what the plan shares out.
        gap = step.start - max(one.end for one in card) if lead.face else step.start - card[-1].end
        in_time = gap <= PAUSE and (lead.face or gap >= timedelta()) if in_a_crew else step.length <= slack
        if in_time and step not in taken and goes_with(floor.at(step.machine), card, step, before):
            card.append(step)
            slack -= step.length
            continue
        before.append(step)
        if step.kind not in (*PlanTask.MACHINE_KINDS, Kind.UNCLAMP) and step.load_id in starts:
            slack = min(slack, starts[step.load_id] - step.end)
    return card


def _is_on_the_pallet_too(floor: Floor, card: list[PlanTask], step: PlanTask, before: list[PlanTask]) -> bool:
    pallet = card[0].pallet if card[0].face else card[0].load.pallet
    if step.kind not in (Kind.CLAMP, Kind.UNCLAMP) or step.pallet != pallet or (len(card) > 1 and not step.face):
        return False
    then = reduce(Floor.after, card, floor)
    if step.kind == Kind.UNCLAMP:
        return any(load == step.load and load.face and not to_unclamp(then, load) for load in then.on_pallets)
    earlier = floor.predecessors(step.load) if step.load.operation.wait_minutes else ()
    has_to_cool = any(one.load in earlier for one in card)
    return not has_to_cool and is_doable(then, step, before)


def _is_tooling_too(floor: Floor, card: list[PlanTask], step: PlanTask, before: list[PlanTask]) -> bool:
    if not step.tool or step.machine != card[0].machine:
        return False
    at_the_magazine = step.kind in PlanTask.MAGAZINE_KINDS and any(one.kind in PlanTask.MAGAZINE_KINDS for one in card)
    if not (at_the_magazine or step.load_id == card[0].load_id) or not harmless(floor, step, before):
        return False
    if step.kind == Kind.PREPARE_TOOL:
        return not obstacle(floor, step)
    if step.kind != Kind.CHANGE_TOOL:
        return step.tool in floor.residents and not to_take_out(floor, [step.tool, *step.remove])
    # Its pocket is free once the changes before it are made, and those are all on the card.
    prepared = floor.prepared | {one.tool for one in card if one.kind == Kind.PREPARE_TOOL}
    at_hand = step.tool in prepared or not floor.cell.prepare_tool_minutes or from_the_tool_room(step)
    in_the_way = to_prepare(floor, step.tool) or to_take_out(floor, step.remove) or is_in_the_tool_room(floor, step)
    return bool(at_hand) and not in_the_way
