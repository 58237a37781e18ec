"""Puts any sequence round the list that is handed over: the day's work, then the list, then all else."""

from collections.abc import Iterable, Sequence

from planning.rulebook.model.pool import Deal
from shopfloor.engine.decoding.deals import as_items, dealt, loads_in, machines_in, seated
from shopfloor.engine.decoding.encoding import Encoding
from shopfloor.engine.decoding.faces import Seat, Seating, seating_in
from shopfloor.engine.kernel.cell import NEVER, NOT_YET
from shopfloor.engine.kernel.decoder import decode, in_order_of_need
from shopfloor.engine.kernel.moves import Items

MOST_MISFITS = 8  # Of further loads that are tried for the day.


class AroundTheList:
    """The day's work is that of the plan in force, since the list's parts, pallets and tools rest on it."""

    def __init__(self, encoding: Encoding, wish: Iterable[int], deal: Deal, seating: Seating) -> None:
        self.encoding, self.keyed, self.wish = encoding, encoding.keyed, list(wish)
        mates = encoding.pools.tombstones.clamped_with
        self.day = [load for load in self.keyed.day if self.keyed.lines.keys().isdisjoint(mates(load))]
        earlier = [self.keyed.day[load] for load in self.day]
        self.night = [load for trip in self.keyed.trips for load in trip]
        self.deal = {**deal, **{entry.load: entry.machine for entry in earlier}}
        self.deal |= {line.load: line.machine for line in self.keyed.lines.values()}
        self.seating = {**seating, **seating_in(earlier), **self._seats()}

    def _seats(self) -> Seating:
        faces, seats = self.encoding.pools.at_start.faces, {}
        for trip in self.keyed.trips:
            for load in trip:
                own = self.encoding.loads[load]
                if face := faces.get((own.operation.fixture, self.keyed.lines[load].unit or 0)):
                    seats[own.key] = Seat(face.pallet, new_trip=load == trip[0])
        return seats

    def items(self) -> Items:
        """What can no longer be done in its time goes behind the list, so that it holds up nothing."""
        while (misfit := self._first_misfit(self.day)) is not None:
            gone = self.encoding.pools.tombstones.clamped_with(misfit)
            self.day, self.night = ([load for load in own if load not in gone] for own in (self.day, self.night))
        return self._items(self.day)

    def with_the_day_filled(self) -> Items:
        """For a method that does not search: further work goes before the list for as long as there is time."""
        items, tried, misfits = self.items(), {*self.day, *self.keyed.lines}, 0
        changes = self._changes(items)
        for load in (load for load in self.wish if load not in tried and self.keyed.since):
            longer = self._items([*self.day, load])
            if self._first_misfit([*self.day, load]) is None and self._changes(longer) <= changes:
                self.day, items = [*self.day, load], longer
            elif (misfits := misfits + 1) == MOST_MISFITS:
                break
        return items

    def _items(self, day: Sequence[int]) -> Items:
        encoding = self.encoding
        order = encoding.pools.feasible_order([*day, *self.night, *self.wish])
        items = seated(encoding, as_items(order, dealt(encoding, order, self.deal)), self.seating)
        return in_order_of_need(encoding.cell, encoding.new_state(), items) if len(encoding.centres) > 1 else items

    def _changes(self, items: Items) -> int:
        state = self.encoding.new_state()
        decode(self.encoding.cell, state, items)
        return int(state.totals["rekeyed"][0])

    def _first_misfit(self, day: Sequence[int]) -> int | None:
        items, state = self._items(day), self.encoding.new_state()
        decode(self.encoding.cell, state, items)
        by = dict.fromkeys(day, self.keyed.since) | dict.fromkeys(self.night, self.keyed.until)
        machines, starts = machines_in(items), dict[tuple[int, int], int]()  # By machine and end, each trip's start.
        for load in (load for load in loads_in(items).tolist() if state.ended[load] != NOT_YET):
            trip_start = starts.setdefault((machines[load], state.ended[load]), state.cuts["start"][load])
            goes_on = load in self.keyed.lines and (machines[load], trip_start) in starts
            if trip_start >= by.get(load, NEVER) and not goes_on:
                return load
        return None
