"""Says in shop words what first articles do to a plan."""

from collections.abc import Iterator, Mapping
from math import inf

from planning.rulebook.model.articles import articles_in, awaited_articles
from planning.rulebook.model.loads import Load
from planning.rulebook.model.plan import Plan, PlannedArticle
from planning.rulebook.model.problem import LoadKey, LoadState, Problem
from planning.rulebook.model.timetable import Timetable
from planning.rulebook.model.trips import PlannedTrip
from planning.rulebook.saying import say


def article_in_words(article: PlannedArticle) -> str:
    lot = {"order": article.order, "operation": article.operation}
    return (
        say("article.passes", time=article.passes_at, **lot)
        if article.passes_at
        else say("article.never_passes", **lot)
    )


def waiting_for(article: PlannedArticle, timetable: Timetable) -> str:
    return say("wait.article", order=article.order, operation=article.operation, time=_pass(article, timetable))


def _pass(article: PlannedArticle, timetable: Timetable) -> str:
    assert article.passes_at, "Nothing is planned behind an article that cannot pass."
    return timetable.spoken(timetable.minute(article.passes_at))


def _hindered_by(article: PlannedArticle) -> str:
    return say("unkept.awaits_article", order=article.order, operation=article.operation)


class ArticleNotes:
    def __init__(
        self, problem: Problem, plan: Plan, loads: Mapping[LoadKey, Load], trips: Mapping[LoadKey, PlannedTrip]
    ) -> None:
        articles = articles_in(problem, plan)
        self.problem, self.timetable, self.loads, self.trips = problem, Timetable(problem), loads, trips
        self.articles = {article.load for article in articles}
        self.awaited = {key: one for key, one in awaited_articles(articles, loads).items() if key in trips}

    def hindrance(self, key: LoadKey, night: float = 0) -> str:
        """Why the load cannot run sooner, or in the night that begins then, if a first article is the cause."""
        trip = self.trips[key].keys
        if not self.articles.isdisjoint(trip):
            return say("unkept.is_article")
        clamped_from = night - self.problem.task_minutes.clamp
        articles = (self.awaited[one] for one in trip if one in self.awaited)
        late = (one for one in articles if self._passes(one) > clamped_from)
        return next(map(_hindered_by, late), "")

    def on_pallets(self) -> Iterator[str]:
        """Of the loads that were clamped before their first article passed. A wait is told only if it loses a night."""
        clamped = {key for key, load in self.loads.items() if load.status.state is LoadState.CLAMPED}
        _, morning = self.timetable.first_night() or (inf, inf)
        held: dict[PlannedTrip, LoadKey] = {}
        for key, article in self.awaited.items():
            if key in clamped and article.load and article.load in self.trips[key].keys:
                yield say("article.cut_along", load=key.name, article=article.load.name)
            elif key in clamped and self._passes(article) >= morning:
                held.setdefault(self.trips[key], key)
        for trip, key in held.items():
            values = {
                "load": key.name,
                "why": _hindered_by(self.awaited[key]),
                "time": _pass(self.awaited[key], self.timetable),
            }
            if clamped.intersection(trip.keys).difference(self.awaited):
                yield say("article.holds_pallet", pallet=trip.pallet, **values)
            else:
                yield say("article.on_its_pallet", **values)

    def _passes(self, article: PlannedArticle) -> float:
        return self.timetable.minute(article.passes_at) if article.passes_at else inf
