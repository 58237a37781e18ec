"""What can keep a load out of the night, and the remedy for each."""

from datetime import datetime
from enum import StrEnum
from typing import NamedTuple

from planning.rulebook.saying import say


class Limit(StrEnum):
    WORK = "work"
    FIXTURES = "fixtures"
    PLACES = "places"
    SETUPS = "setups"
    TOOL_LIFE = "tool_life"
    MAGAZINE = "magazine"
    OPERATORS = "operators"
    WATCHING = "watching"
    FIRST_ARTICLE = "first_article"
    UNPLANNED = "unplanned"
    PLAN = "plan"  # Nothing is in the way: the plan has put other things first.


WORDING = {  # Of the cause and of the remedy.
    Limit.FIXTURES: ("limits.fixtures", "remedy.fixtures"),
    Limit.PLACES: ("limits.places", "remedy.places"),
    Limit.SETUPS: ("limits.setups", "remedy.setups"),
    Limit.TOOL_LIFE: ("limits.tool_life", "remedy.tool_life"),
    Limit.MAGAZINE: ("limits.magazine", "remedy.magazine"),
    Limit.OPERATORS: ("limits.operators", "remedy.operators"),
    Limit.WATCHING: ("limits.watching", "remedy.watching"),
    Limit.FIRST_ARTICLE: ("limits.first_article", "remedy.first_article"),
}


class Obstacle(NamedTuple):
    limit: Limit
    order: str = ""
    operation: str = ""
    fixture: str = ""
    machine: str = ""
    tools: tuple[str, ...] = ()
    slots: int = 0
    code: str = ""  # Of its sentence, where there is no remedy.

    def why(self, leaving: datetime) -> str:
        return self._said(self.code or WORDING[self.limit][0], leaving)

    def remedy(self, leaving: datetime) -> str:
        return self._said(WORDING[self.limit][1], leaving)

    def _said(self, code: str, leaving: datetime) -> str:
        where = say("limits.on_machine", machine=self.machine) if self.machine else ""
        named = {"order": self.order, "operation": self.operation, "fixture": self.fixture}
        given = {name: value for name, value in (named | {"count": self.tools or self.slots}).items() if value}
        return say(code, where=where, time=leaving, **given)


NO_WORK = Obstacle(Limit.WORK, code="limits.work")
NO_PARTS = Obstacle(Limit.WORK, code="limits.parts")
HELD = Obstacle(Limit.WORK, code="limits.held")
NO_MACHINE = Obstacle(Limit.WORK, code="limits.no_machine")
NO_FIXTURE = Obstacle(Limit.FIXTURES, code="limits.every_fixture")
NO_PLACE = Obstacle(Limit.PLACES)
NO_TIME = Obstacle(Limit.OPERATORS)


class InTheWay(Exception):
    def __init__(self, obstacle: Obstacle) -> None:
        self.obstacle = obstacle
