"""Tells the operators which of their wishes a plan could not keep, why it changed, and what shortens the night."""

from collections.abc import Iterator
from math import inf

from planning.rulebook.model.figures import measure, minutes_late
from planning.rulebook.model.loads import Load, expand
from planning.rulebook.model.plan import Plan, ShortNight
from planning.rulebook.model.pool import Deal, deal_of
from planning.rulebook.model.problem import LoadKey, Problem
from planning.rulebook.model.timetable import Stretch, Timetable
from planning.rulebook.screening import TO_CUT, fixtures_in_service
from shopfloor.engine.explaining.lateness import spoken_minutes
from shopfloor.engine.ktns import Magazine

NOTICED = 5  # Minutes.


def unkept_wishes(problem: Problem, plan: Plan) -> tuple[str, ...]:
    loads, timetable = expand(problem), Timetable(problem)
    runs = {load.key: timetable.stretch(load) for load in plan.loads if loads[load.key].status.state in TO_CUT}
    sequence = [loads[key] for key in runs]
    deal = deal_of(plan)
    lanes = [[load for load in sequence if deal[load.key] == machine.id] for machine in problem.all_machines]
    pins = (note for lane in lanes for note in _pins(lane))
    return *_machine_choices(problem, sequence, deal), *pins, *_night_choices(problem, timetable, sequence, runs, deal)


def why_changed(problem: Problem, kept: Plan, chosen: Plan) -> str:
    """`kept` is the sequence in force, timed from now."""
    was, now, late = measure(problem, kept), measure(problem, chosen), minutes_late(problem, chosen)
    saved = {order: minutes - late.get(order, 0) for order, minutes in minutes_late(problem, kept).items()}
    losses = [
        f"order {order} would be {spoken_minutes(saved[order])} {'later' if order in late else 'late'}"
        for order in sorted(saved, key=saved.__getitem__, reverse=True)[:1]
        if saved[order] >= 1
    ]
    if (minutes := now.first_night_minutes - was.first_night_minutes) >= NOTICED:
        losses.append(f"the night would be {spoken_minutes(minutes)} shorter")
    elif (minutes := was.first_day_idle_minutes - now.first_day_idle_minutes) >= NOTICED:
        losses.append(f"the spindle would stand {spoken_minutes(minutes)} longer")
    elif (minutes := was.finish_minutes - now.finish_minutes) >= NOTICED:
        losses.append(f"all work would end {spoken_minutes(minutes)} later")
    if (tools := was.tool_changes - now.tool_changes) > 0:
        losses.append(f"{tools} more tool{'s' if tools > 1 else ''} would have to go in")
    return f"In the old sequence, {' and '.join(losses[:2])}." if losses else ""


def short_night_in_words(night: ShortNight) -> str:
    *others, last = night.tools
    tools, each = (f"tools {', '.join(others)} and {last}", " of each") if others else (f"tool {last}", "")
    gain = spoken_minutes(night.gain_minutes)
    where = f" on {night.machine}" if night.machine else ""
    return (
        f"The night{where} ends at {night.stands_from:%a %H:%M} for want of life in {tools}. "
        f"One more sister{each} would gain {gain} of cutting."
    )


def _machine_choices(problem: Problem, sequence: list[Load], deal: Deal) -> Iterator[str]:
    for load in sequence:
        if (wanted := load.status.machine) and problem.machine(wanted) is not problem.machine(deal[load.key]):
            yield f"{load.key} was chosen for {wanted} but runs on {deal[load.key]}: {wanted} cannot cut it."


def _pins(sequence: list[Load]) -> Iterator[str]:
    for place, load in enumerate(sequence):
        pin = load.status.pin
        if pin is None or place == min(pin, len(sequence) - 1):
            continue
        ahead = [earlier.key for earlier in sequence[:place] if earlier.key in load.predecessors]
        if load.status.not_before:
            cause = "it is also refused"
        elif place < pin:
            cause = "later loads need it, or its pallet, first"
        elif ahead:
            cause = f"{ahead[-1]} must be done first"
        elif sequence[pin].status.pin is not None:
            cause = f"{sequence[pin].key} is pinned too"
        else:
            cause = f"{sequence[pin].key} must go first, to free a pallet or keep another pin"
        yield f"{load.key} is pinned to place {pin + 1} but runs in place {place + 1}: {cause}."


def _night_choices(
    problem: Problem, timetable: Timetable, sequence: list[Load], runs: dict[LoadKey, Stretch], deal: Deal
) -> Iterator[str]:
    chosen = [load for load in sequence if load.status.night]
    since, until = timetable.first_night() or (inf, inf)
    kept = [load for load in chosen if runs[load.key][0] < until and runs[load.key][1] > since]
    for load in chosen:
        if load not in kept:
            start = runs[load.key][0]
            cause = "the calendar has no unattended shift" if since == inf else _obstacle(problem, load, kept, deal)
            cause = cause or ("the machine would stand still by day" if start < since else "it cannot be ready in time")
            yield f"{load.key} was chosen for the night but runs {timetable.spoken(start)}: {cause}."


def _obstacle(problem: Problem, load: Load, kept: list[Load], deal: Deal) -> str:
    [machine] = (one for one in problem.all_machines if one.id == deal[load.key])
    operation, magazine = load.operation, Magazine.on(machine)
    beside = (other for other in [load, *kept] if deal[other.key] == deal[load.key])
    tools = magazine.slots.keys() & {tool for other in beside for tool in other.operation.tools}
    if not operation.unattended:
        return "it may not run unattended"
    alike = [other for other in kept if other.key[:2] == load.key[:2]]
    if len(alike) >= operation.setups:
        return f"its set-up holds {alike[-1].key}"
    for other in kept:
        if other.order is load.order and set(other.status.parts) & set(load.status.parts):
            return f"its part is on a pallet for {other.key}"
    if len(kept) >= problem.pallet_places:
        return "no pallet place is left"
    in_use = sum(other.operation.fixture == operation.fixture for other in kept)
    if in_use >= fixtures_in_service(problem).get(operation.fixture, 0):
        return f"no fixture {operation.fixture} is left"
    return "its tools do not fit beside those of the other night loads" if magazine.taken(tools) > magazine.room else ""
