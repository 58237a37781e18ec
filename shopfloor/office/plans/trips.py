"""A plan's trips and their loads, as its pages name them."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import datetime

from planning.reader.values.faces import in_turn
from planning.rulebook.model.loads import expand
from planning.rulebook.model.plan import Plan, PlannedArticle, PlannedLoad
from planning.rulebook.model.problem import LoadKey, Operation, Order, Problem
from planning.rulebook.model.trips import trips_of
from planning.rulebook.model.units import faces_of
from planning.rulebook.saying import say
from shopfloor.engine.explaining.sheets import ShiftSheet
from shopfloor.models import PlanRun


@dataclass(frozen=True)
class ShownLoad:
    key: LoadKey
    order: Order
    operation: Operation
    pallet: int | None
    face: str
    contents: str  # Such as "6 × MANIF", in a cell with faces.
    article: PlannedArticle | None = None  # Where it is a first article.

    @property
    def name(self) -> str:
        if not self.contents:
            return self.key.name
        return say("plans.load", contents=self.contents, order=self.key.order, operation=self.key.operation)


@dataclass(frozen=True)
class ShownCut:
    load: ShownLoad
    planned: PlannedLoad

    @property
    def minutes(self) -> float:
        return self.load.operation.minutes_on(self.planned.machine)


@dataclass(frozen=True, eq=False)
class ShownTrip:
    cuts: tuple[ShownCut, ...]

    @property
    def lead(self) -> ShownLoad:
        return self.cuts[0].load

    @property
    def by_face(self) -> list[ShownCut]:
        return sorted(self.cuts, key=lambda cut: in_turn(cut.load.face))

    @property
    def has_faces(self) -> bool:
        return bool(self.lead.face)

    @property
    def name(self) -> str:
        return say("plans.pallet", pallet=self.lead.pallet) if self.has_faces else self.lead.name

    @property
    def start(self) -> datetime:
        return self.cuts[0].planned.start

    @property
    def end(self) -> datetime:
        return self.cuts[-1].planned.end

    @property
    def machine(self) -> str:
        return self.cuts[0].planned.machine

    @property
    def wait_reason(self) -> str:
        return self.cuts[0].planned.wait_reason

    @property
    def minutes(self) -> float:
        return sum(cut.minutes for cut in self.cuts)

    @property
    def due(self) -> datetime:
        return min(cut.load.order.due for cut in self.cuts)

    @property
    def tools(self) -> set[str]:
        """All are needed for the whole trip."""
        return {tool for cut in self.cuts for tool in cut.load.operation.tools}


class ShownPlan:
    def __init__(self, problem: Problem, plan: Plan, items: Mapping[str, str]) -> None:
        """`items` are by order. Loads are named by them, where they are given."""
        self.problem, self.plan, self.items = problem, plan, items
        faces, articles = faces_of(problem, plan), {article.load: article for article in plan.first_articles}
        self.loads: dict[LoadKey, ShownLoad] = {}
        for key, load in expand(problem).items():
            (pallet, face), item = faces.get(key, (None, "")), items.get(key.order)
            contents = say("transitions.so_many", count=len(load.status.parts), item=item) if item else ""
            self.loads[key] = ShownLoad(key, load.order, load.operation, pallet, face, contents, articles.get(key))
        self.trips = [
            ShownTrip(tuple(ShownCut(self.loads[planned.key], planned) for planned in trip.loads))
            for trip in trips_of(problem, plan)
        ]
        self.trip_of = {cut.load.key: trip for trip in self.trips for cut in trip.cuts}

    @classmethod
    def of(cls, run: PlanRun) -> "ShownPlan":
        orders = run.cell.orders.filter(number__in=[order.id for order in run.problem.orders])
        items = dict(orders.values_list("number", "item__code")) if run.problem.has_faces else {}
        return cls(run.problem, run.plan, items)

    def trips_on(self, sheet: ShiftSheet) -> list[ShownTrip]:
        """Whole, also where the shift has only a part of one."""
        return list(dict.fromkeys(self.trip_of[load.planned.key] for load in sheet.loads))
