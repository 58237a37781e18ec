"""Pins, night choices, preferences and the plan in force as the search takes them, and its first sequences."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping
from copy import copy
from dataclasses import replace
from itertools import groupby
from math import inf
from operator import itemgetter

import numpy as np

from planning.rulebook.model.problem import PreviousStart
from planning.rulebook.model.timetable import reached
from shopfloor.engine.decoding import clock
from shopfloor.engine.decoding.around_the_list import AroundTheList
from shopfloor.engine.decoding.deals import Machines, as_items, dealt, loads_in, machines_in, seated
from shopfloor.engine.decoding.encoding import Encoding
from shopfloor.engine.decoding.faces import Seating, seating_in
from shopfloor.engine.decoding.filling import Filling, seating_of
from shopfloor.engine.decoding.pools import Pools
from shopfloor.engine.kernel.cell import DAY, NO_PALLET, NOT_YET, Cell, Records
from shopfloor.engine.kernel.decoder import decode
from shopfloor.engine.kernel.moves import Items
from shopfloor.engine.kernel.pallets import SET_UP
from shopfloor.engine.kernel.wishes import ANYWHERE, FIRST
from shopfloor.engine.optimiser.reserve import Reserve, with_reserve

USUAL_PACE = 0.8  # The share of the clock in which a well-planned machine cuts.
# Costs in minutes, for a whole order.
ERP_DATE_MISSED, HOUR_OUT_OF_TURN = 120, 1.5
NEXT_HOUR = 3600
ROUNDS_A_DAY = 0.5, 2
# What it costs, in minutes, that a load follows another load than in the plan in force.
CHANGE_IN_THE_NEXT_HOUR, CHANGE_BY_THE_MORNING, FORBIDDEN = 25, 12, 1_000_000


def by_urgency(encoding: Encoding) -> list[int]:
    """Order by order: by due date while there is time, and the short and important first once orders are late.

    This is the weighted modified due date rule. Refused loads wait for their time.
    """
    facts = encoding.cell.loads[: encoding.count]
    by_order = defaultdict(list)
    for index in sorted(range(encoding.count), key=lambda index: encoding.loads[index].key.part):
        by_order[encoding.loads[index].key.order].append(index)
    orders, pace = list(by_order.values()), USUAL_PACE * len(encoding.centres)
    if any(order.erp_due for order in encoding.problem.orders):
        orders.sort(key=lambda loads: encoding.loads[loads[0]].order.urgency)
    length = np.array([encoding.usual_seconds[loads].sum() / pace for loads in orders])
    held = np.maximum(facts["not_before"], facts["clamp_from"])
    release = np.array([held[loads].max() for loads in orders])
    due = facts["due"][[loads[0] for loads in orders]]
    priority = np.array([max(encoding.loads[loads[0]].order.priority, 1e-6) for loads in orders])
    left, now, sequence = np.arange(len(orders)), float(min(centre.free for centre in encoding.centres)), []
    while len(left):
        now = max(now, release[left].min())
        slack = np.maximum(length[left], due[left] - now) / priority[left]
        chosen = left[np.argmin(np.where(release[left] <= now, slack, np.inf))]
        left, now = left[left != chosen], now + length[chosen]
        sequence += orders[chosen]
    return sequence


def rounds_after(encoding: Encoding) -> list[int]:
    """By load: for the later ones of its operation, a round of its set-ups at a time, and for the later operations."""
    left, rounds = Counter[tuple[str, str]](), []
    for load in reversed(encoding.loads[: encoding.count]):
        steps = [step.id for step in load.order.operations]
        own = left[load.key[:2]]
        # The rest of a first article's lot cannot share its round.
        own = -(-own // load.operation.setups) if load.is_article else own // load.operation.setups
        rounds.append(own + len(steps) - 1 - steps.index(load.key.operation))
        left[load.key[:2]] += 1
    return rounds[::-1]


def with_pins(pools: Pools, wish: Iterable[int], pins: Mapping[int, int], machines: Machines) -> Items:
    """The nearest feasible sequence that keeps the pins as far as they can be kept. They come in order of place."""
    order, settled = pools.feasible_order(wish), 0
    for load, pin in pins.items():
        rest = order[settled:]
        if load not in rest:
            continue
        needed = pools.feasible_order([load, *rest])
        ahead = set(needed[: needed.index(load)])
        uncut = set(rest) - ahead
        lane = {other for other in order if machines[other] == machines[load]}
        short = pin - len(lane.intersection([*order[:settled], *ahead]))
        for filler in rest:
            if short <= 0:
                break
            if filler in uncut and filler not in pins and not pools.obstacles(filler, uncut):
                uncut.remove(filler)
                ahead.add(filler)
                short -= filler in lane
        order[settled:] = pools.feasible_order([*(other for other in rest if other in ahead), load, *rest])
        settled = 1 + max(map(order.index, pools.tombstones.clamped_with(load)))
    return as_items(order, machines)


def pins_within_trips(encoding: Encoding, items: Items, pins: Mapping[int, int]) -> dict[int, int]:
    """A load whose trip covers its pin is held to the place that it has, so that the trip stays whole."""
    state, machines, loads = encoding.new_state(), machines_in(items), loads_in(items)
    decode(encoding.cell, state, items)
    places = {}
    for load, pin in pins.items():
        lane = loads[machines[loads] == machines[load]].tolist()
        is_kept = NOT_YET != state.ended[load] == state.ended[lane[min(pin, len(lane) - 1)]]
        places[load] = lane.index(load) if is_kept else pin
    return dict(sorted(places.items(), key=itemgetter(1)))


def note_erp_dates(loads: Records, encoding: Encoding) -> None:
    """An order's turn is over when it would be through, if all work were cut in order of urgency."""
    timetable, numbers = encoding.timetable, defaultdict(list)
    for index, load in enumerate(encoding.loads[: encoding.count]):
        numbers[load.order.id].append(index)
    orders = sorted((order for order in encoding.problem.orders if order.id in numbers), key=lambda one: one.urgency)
    if not any(order.erp_due for order in orders):
        return
    last_of_its_day = {order.urgency[:2]: order.urgency for order in orders}
    free, work = min(centre.free for centre in encoding.centres) / 60, 0.0
    for urgency, alike in groupby(orders, lambda order: order.urgency):
        equals = [(order, numbers[order.id]) for order in alike]
        work += sum(encoding.usual_seconds[own].sum() for _, own in equals) / 60 / len(encoding.centres)
        turn_ends = reached(timetable.cutting, free, work)
        for order, own in equals:
            if urgency != last_of_its_day[urgency[:2]] and turn_ends < float("inf"):
                loads["turn_ends"][own] = clock.second_from(turn_ends)
                loads["turn_weight"][own] = HOUR_OUT_OF_TURN / 3600 / len(own)
            if order.erp_due and (minute := timetable.minute(order.erp_due)) > free:
                loads["erp_due"][own] = round(60 * minute)
                loads["erp_weight"][own] = ERP_DATE_MISSED * order.priority / len(own)


def _clamped_first(encoding: Encoding, previous: Iterable[PreviousStart]) -> list[PreviousStart]:
    """Those that are still to cut. In a trip, the decoder takes the loads that are clamped before the others."""
    trips: list[list[PreviousStart]] = []
    latest: dict[str, list[PreviousStart]] = {}
    for entry in previous:
        trip = latest.get(entry.machine)
        if not trip or entry.new_trip or entry.pallet is None or entry.pallet != trip[0].pallet:
            trip = latest[entry.machine] = []
            trips.append(trip)
        trip.append(entry)
    ordered = []
    for trip in trips:
        to_cut = (entry for entry in trip if encoding.number.get(entry.load, inf) < encoding.count)
        in_turn = sorted(to_cut, key=lambda entry: not encoding.cell.loads["clamped"][encoding.number[entry.load]])
        ordered += [replace(entry, new_trip=not turn) for turn, entry in enumerate(in_turn)]
    return ordered


class Wishes:
    def __init__(self, encoding: Encoding) -> None:
        self.encoding = encoding
        self.to_cut = encoding.loads[: encoding.count]
        pins = ((load.status.pin, index) for index, load in enumerate(self.to_cut) if load.status.pin is not None)
        self.pins = {index: min(pin, encoding.count - 1) for pin, index in sorted(pins)}
        numbered = ((encoding.number.get(entry.load, inf), entry.start) for entry in encoding.problem.previous)
        minute = encoding.timetable.minute
        self.previous = {int(index): round(60 * minute(start)) for index, start in numbered if index < encoding.count}
        self.morning = clock.second_from(encoding.timetable.next_morning)
        self.urgent_first = by_urgency(encoding)
        in_force = list(dict.fromkeys([*self.previous, *self.urgent_first]))
        deal = {entry.load: entry.machine for entry in encoding.problem.previous}
        planned = _clamped_first(encoding, encoding.problem.previous)
        self.seating, order = seating_in(planned), [encoding.number[entry.load] for entry in planned]
        self.in_force = self.pinned(dict.fromkeys([*order, *in_force]), dealt(encoding, in_force, deal), self.seating)
        self.cell = self._cell()

    def pinned(self, wish: Iterable[int], machines: Machines, seating: Seating) -> Items:
        encoding, order = self.encoding, self.encoding.pools.feasible_order(wish)
        if encoding.keyed.until:
            deal = {
                load.key: encoding.centres[machine].machine.id
                for load, machine in zip(self.to_cut, machines, strict=True)
            }
            around = AroundTheList(encoding, order, deal, seating)
            items = around.items()
            order, machines, seating = loads_in(items).tolist(), machines_in(items), around.seating
        pins = self.pins
        if pins and encoding.pools.tombstones.numbers:
            pins = pins_within_trips(encoding, seated(encoding, as_items(order, machines), seating), pins)
        return seated(encoding, with_pins(encoding.pools, order, pins, machines), seating)

    def on_full_pallets(self, wish: list[int]) -> Items:
        encoding, machines = self.encoding, dealt(self.encoding, wish, {})
        trips = Filling(encoding, machines).trips(wish) if encoding.pools.tombstones.numbers else []
        order = dict.fromkeys([*(load for trip in trips for load in trip.loads), *wish])
        return self.pinned(order, machines, seating_of(encoding, trips))

    def fresh_starts(self) -> list[Items]:
        """They owe nothing to the plan in force, nor to the rules."""
        loads, wishes = self.cell.loads[: self.encoding.count], [self.urgent_first]
        # A lot that has few faces must begin early, however late it is due.
        for rounds in ROUNDS_A_DAY if self.encoding.pools.tombstones.numbers else ():
            wishes.append(np.argsort(loads["due"] - loads["rounds"] * DAY / rounds, kind="stable").tolist())
        # Once its first article has passed, a lot can fill a night.
        if articles := [load for load in self.urgent_first if loads["is_article"][load]]:
            wishes += [list(dict.fromkeys([*articles, *wish])) for wish in wishes]
        return list(map(self.on_full_pallets, wishes))

    def waiting_for_the_night(self) -> Cell:
        """The cell in which a load that is chosen for the night does not start before it."""
        loads = self.cell.loads.copy()
        loads["not_before"] = np.maximum(loads["not_before"], loads["night_start"])
        return self.cell._replace(loads=loads)

    def keeping(self, reserve: Reserve) -> "Wishes":
        return self._with(with_reserve(self.cell, self.encoding, reserve))

    def in_the_same_order(self) -> "Wishes":
        loads = self.cell.loads.copy()
        loads["wished"], loads["change_cost"], loads["twin"] = True, FORBIDDEN, -1
        return self._with(self.cell._replace(loads=loads, rules=self.cell.rules._replace(keeps_order=True)))

    def _with(self, cell: Cell) -> "Wishes":
        other = copy(self)
        other.cell = cell
        return other

    def _twins(self, loads: Records) -> list[int]:
        """Of loads that differ in their part number only, the search tries just one order."""
        fields = [
            "clamped",
            "not_before",
            "clamp_from",
            "machines",
            "pin",
            "avoid_until",
            "night_end",
            "limits",
            "keyed",
            "wanted_unit",
        ]
        # A load that has its place in the plan in force is like no other.
        wishes = [
            (*wish, index if loads["change_cost"][index] else -1) for index, wish in enumerate(loads[fields].tolist())
        ]
        routes: dict[tuple[str, int], list[object]] = {}
        for index, load in enumerate(self.to_cut):
            for part in load.status.parts:
                routes.setdefault((load.key.order, part), []).append((load.key.operation, wishes[index]))
        twins = []
        latest: dict[object, int] = {}
        for index, load in enumerate(self.to_cut):
            kind = load.key[:2], tuple(routes[load.key.order, load.key.part])
            twins.append(latest.get(kind, -1) if not wishes[index][0] else -1)
            latest[kind] = index
        return twins

    def _kin(self, groups: list[int]) -> list[int]:
        """A load that is alone in its group joins those of that kind that have the same tools."""
        sizes, tool_sets = Counter(groups), dict[frozenset[str], int]()
        return [
            group if sizes[group] > 1 else tool_sets.setdefault(frozenset(load.operation.tools), -1 - len(tool_sets))
            for group, load in zip(groups, self.to_cut, strict=True)
        ]

    def _cell(self) -> Cell:
        encoding = self.encoding
        loads = encoding.cell.loads.copy()
        loads["pin"] = ANYWHERE
        loads["pin"][list(self.pins)] = list(self.pins.values())
        self._note_the_plan_in_force(loads)
        night = self._night()
        for index, load in enumerate(self.to_cut):
            loads["avoid_until"][index] = clock.second_of(encoding.timetable, load.status.avoid_until)
            if load.status.night and load.operation.unattended and index not in encoding.keyed.lines:
                loads["night_start"][index], loads["night_end"][index] = night
        note_erp_dates(loads, encoding)
        wishes = ("change_cost", "avoid_until", "night_end", "erp_weight", "turn_weight")
        loads["wished"] = (loads["pin"] != ANYWHERE) | np.any([loads[wish] > 0 for wish in wishes], axis=0)
        loads["twin"][: encoding.count] = self._twins(loads)
        loads["rounds"][: encoding.count] = rounds_after(encoding)
        for kind, groups in enumerate((loads["order"], loads["claims"][:, SET_UP])):
            loads["kin"][: encoding.count, kind] = self._kin(groups[: encoding.count].tolist())
        return encoding.cell._replace(loads=loads)

    def _note_the_plan_in_force(self, loads: Records) -> None:
        machines, centres = machines_in(self.in_force).tolist(), self.encoding.centres
        pallets = self.encoding.pools.tombstones.index
        last, unused = [FIRST] * len(centres), [set(centre.machine.prepared) for centre in centres]
        for index in loads_in(self.in_force).tolist():
            facts, machine, start = loads[index], machines[index], self.previous.get(index, inf)
            facts["follows"], facts["planned_on"], last[machine] = last[machine], machine, index
            if start < self.morning:
                if seat := self.seating.get(self.to_cut[index].key):
                    facts["planned_pallet"] = pallets.get(seat.pallet, NO_PALLET) if not facts["clamped"] else NO_PALLET
                soon = start < centres[machine].free + NEXT_HOUR
                facts["change_cost"] = CHANGE_IN_THE_NEXT_HOUR if soon else CHANGE_BY_THE_MORNING
                tools = self.to_cut[index].operation.tools
                if facts["clamped"] or not unused[machine].isdisjoint(tools):
                    facts["wanted_by"] = self.morning
                unused[machine].difference_update(tools)

    def _night(self) -> tuple[int, int]:
        since, morning = self.encoding.timetable.first_night() or (0, 0)
        return clock.second_from(since), clock.second_from(morning)
