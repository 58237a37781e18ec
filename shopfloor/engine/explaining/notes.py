"""Tells the operators which of their wishes a plan could not keep, why it changed, and what shortens the night."""

from collections.abc import Iterator, Mapping
from math import inf

from planning.rulebook.fitness import fixtures_in_service
from planning.rulebook.model.article_choice import with_articles
from planning.rulebook.model.figures import measure, minutes_late
from planning.rulebook.model.loads import Load, expand
from planning.rulebook.model.plan import Plan, ShortNight
from planning.rulebook.model.pool import Deal, deal_of
from planning.rulebook.model.problem import TO_CUT, LoadKey, Problem
from planning.rulebook.model.timetable import Stretch, Timetable
from planning.rulebook.model.trips import PlannedTrip, trip_by_load, trips_of
from planning.rulebook.saying import say
from planning.rulebook.transitions.things import on_machine
from shopfloor.engine.explaining.articles import ArticleNotes
from shopfloor.engine.explaining.lateness import spoken_minutes
from shopfloor.engine.ktns import Magazine

NOTICED = 5  # Minutes.
Trips = Mapping[LoadKey, PlannedTrip]


def unkept_wishes(problem: Problem, plan: Plan) -> tuple[str, ...]:
    loads, timetable = expand(problem), Timetable(problem)
    runs = {load.key: timetable.stretch(load) for load in plan.loads if loads[load.key].status.state in TO_CUT}
    sequence = [loads[key] for key in runs]
    deal = deal_of(plan)
    lanes = [[load for load in sequence if deal[load.key] == machine.id] for machine in problem.all_machines]
    trips = trip_by_load(trips_of(problem, plan))
    articles, heeded = ArticleNotes(problem, plan, loads, trips), with_articles(problem)
    return (
        *_machine_choices(problem, sequence, deal),
        *(note for lane in lanes for note in _pins(lane, trips, articles, heeded)),
        *_night_choices(problem, timetable, sequence, runs, trips, articles),
        *articles.on_pallets(),
    )


def why_changed(problem: Problem, kept: Plan, chosen: Plan) -> str:
    """`kept` is the sequence in force, timed from now."""
    was, now, late = measure(problem, kept), measure(problem, chosen), minutes_late(problem, chosen)
    saved = {order: minutes - late.get(order, 0) for order, minutes in minutes_late(problem, kept).items()}
    losses = []
    if saved and saved[order := max(saved, key=saved.__getitem__)] >= 1:
        code = "old_sequence.order_later" if order in late else "old_sequence.order_late"
        losses.append(say(code, order=order, duration=spoken_minutes(saved[order])))
    if (minutes := now.first_night_minutes - was.first_night_minutes) >= NOTICED:
        losses.append(say("old_sequence.shorter_night", duration=spoken_minutes(minutes)))
    elif (minutes := was.first_day_idle_minutes - now.first_day_idle_minutes) >= NOTICED:
        losses.append(say("old_sequence.longer_standstill", duration=spoken_minutes(minutes)))
    elif (minutes := was.finish_minutes - now.finish_minutes) >= NOTICED:
        losses.append(say("old_sequence.later_end", duration=spoken_minutes(minutes)))
    if (tools := was.tool_changes - now.tool_changes) > 0:
        losses.append(say("old_sequence.more_tools", count=tools))
    return say("old_sequence.losses", losses=losses[:2]) if losses else ""


def short_night_in_words(night: ShortNight) -> str:
    values = {"where": on_machine(night.machine), "time": night.stands_from, "gain": spoken_minutes(night.gain_minutes)}
    return say("engine.short_night", count=len(night.tools), others=night.tools[:-1], last=night.tools[-1], **values)


def _machine_choices(problem: Problem, sequence: list[Load], deal: Deal) -> Iterator[str]:
    for load in sequence:
        if (wanted := load.status.machine) and problem.machine(wanted) is not problem.machine(deal[load.key]):
            yield say("unkept.machine", load=load.key.name, wanted=wanted, machine=deal[load.key])


def _pins(sequence: list[Load], trips: Trips, articles: ArticleNotes, heeded: Mapping[LoadKey, Load]) -> Iterator[str]:
    """In the loads as they are `heeded`, a pin may have given way to a first article, or moved up for one that has."""
    for place, load in enumerate(sequence):
        pin = load.status.pin
        places = (min(one, len(sequence) - 1) for one in (pin, heeded[load.key].status.pin) if one is not None)
        if pin is None or any(sequence[one].key in trips[load.key].keys for one in places):
            continue
        ahead = [earlier.key for earlier in sequence[:place] if earlier.key in load.predecessors]
        if load.status.not_before:
            cause = say("unkept.also_refused")
        elif place < pin:
            cause = say("unkept.needed_sooner")
        elif why := articles.hindrance(load.key):
            cause = why
        elif ahead:
            cause = say("unkept.predecessor", other=ahead[-1].name)
        elif sequence[pin].status.pin is not None:
            cause = say("unkept.pinned_too", other=sequence[pin].key.name)
        else:
            cause = say("unkept.must_go_first", other=sequence[pin].key.name)
        yield say("unkept.pin", load=load.key.name, pin=pin + 1, place=place + 1, cause=cause)


def _night_choices(
    problem: Problem,
    timetable: Timetable,
    sequence: list[Load],
    runs: dict[LoadKey, Stretch],
    trips: Trips,
    articles: ArticleNotes,
) -> Iterator[str]:
    chosen = [load for load in sequence if load.status.night]
    since, until = timetable.first_night() or (inf, inf)
    kept = [load for load in chosen if runs[load.key][0] < until and runs[load.key][1] > since]
    for load in chosen:
        if load not in kept:
            start = runs[load.key][0]
            cause = say("unkept.no_night") if since == inf else articles.hindrance(load.key, since)
            cause = cause or _obstacle(problem, load, kept, trips)
            cause = cause or say("unkept.idle_by_day" if start < since else "unkept.not_ready")
            yield say("unkept.night", load=load.key.name, time=timetable.spoken(start), cause=cause)


def _obstacle(problem: Problem, load: Load, kept: list[Load], trips: Trips) -> str:
    [machine] = (one for one in problem.all_machines if one.id == trips[load.key].machine)
    operation, magazine = load.operation, Magazine.on(machine)
    beside = (other for other in [load, *kept] if trips[other.key].machine == machine.id)
    tools = magazine.slots.keys() & {tool for other in beside for tool in other.operation.tools}
    if not operation.unattended:
        return say("unkept.not_unattended")
    alike = [other for other in kept if other.key[:2] == load.key[:2]]
    if len(alike) >= operation.setups:
        return say("unkept.set_up_taken", other=alike[-1].key.name)
    for other in kept:
        if other.order is load.order and set(other.status.parts) & set(load.status.parts):
            return say("unkept.part_on_pallet", other=other.key.name)
    if len({trips[other.key].keys for other in kept}) >= problem.pallet_places:
        return say("unkept.no_place")
    in_use = sum(other.operation.fixture == operation.fixture for other in kept)
    if in_use >= fixtures_in_service(problem).get(operation.fixture, 0):
        return say("unkept.no_fixture", fixture=operation.fixture)
    return say("unkept.tools_do_not_fit") if magazine.taken(tools) > magazine.room else ""
