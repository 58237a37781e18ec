"""A day and the next morning in the tombstone shop, worked through the terminal's pages. Django must be set up."""

from collections import Counter, defaultdict
from collections.abc import Callable
from dataclasses import dataclass, field
from datetime import UTC, datetime, timedelta
from random import Random

import time_machine
from django.contrib.auth.models import User
from django.test import Client
from django.utils import timezone
from selectolax.lexbor import LexborHTMLParser, LexborNode

from benchmarks.tombstone_shop import create_tombstone_shop
from planning.models import Cell
from shopfloor.models import Booking, PlanTask
from shopfloor.runs.queue import request_plan
from shopfloor.runs.running import carry_out
from shopfloor.terminal.cards.now import Now

MONDAY = datetime(2027, 1, 11, 7, tzinfo=UTC)
SHIFTS = ((MONDAY, MONDAY + timedelta(hours=9)), (MONDAY + timedelta(days=1), MONDAY + timedelta(days=1, hours=5)))
POLL = timedelta(minutes=10)


@dataclass(frozen=True)
class Habits:
    name: str
    slowness: float = 1  # Times the planned minutes.
    out_of_turn: float = 0  # The share of visits at which they fetch another pallet, whose card can be done early.


@dataclass
class Tally:
    full_visits: int = 0  # With work on four faces.
    unfinished: int = 0  # Visits after whose tap some of the card's work was not in the books.
    starts: int = 0  # That a person booked.
    taps: Counter[str] = field(default_factory=Counter)
    visits_before: list[int] = field(default_factory=list)  # Of each trip, since its pallet's last.


class Operator:
    """Taps the page's own forms and buttons, with what they hold. `Now` only tells how long the work takes."""

    def __init__(self, cell: Cell, move_clock: Callable[[datetime], None], habits: Habits) -> None:
        self.cell, self.move_clock, self.habits, self.chance = cell, move_clock, habits, Random(0)
        self.client, self.tally, self.visited = Client(headers={"HX-Request": "true"}), Tally(), Counter[int | None]()
        self.client.force_login(User.objects.create_superuser(f"operator of {cell.code}"))

    def work(self) -> Tally:
        for start, end in SHIFTS:
            self.wait_until(start)
            while timezone.now() < end:
                self.do_the_next_thing(end)
        return self.tally

    def wait_until(self, moment: datetime) -> None:
        for run in self.cell.plan_runs.filter(status="queued"):
            carry_out(run.pk)
        self.move_clock(max(moment, timezone.now()))
        self.cell.refresh_from_db()

    def look(self, query: str = "") -> LexborHTMLParser:
        reply = self.client.get(f"/cells/{self.cell.code}/terminal/{query}")
        assert reply.status_code == 200, reply.text
        return LexborHTMLParser(reply.text)

    def tap(self, what: str, form: LexborNode) -> None:
        values = defaultdict(list)
        for one in form.css("input[type=hidden], input[checked], select"):
            values[one.attributes["name"]].append((one.css_first("option") or one).attributes["value"] or "")
        reply = self.client.post(form.attributes["hx-post"] or "", dict(values))
        assert reply.status_code == 200, reply.text
        self.tally.taps[what] += 1
        self.wait_until(timezone.now())

    def do_the_next_thing(self, end: datetime) -> None:
        now = Now(self.cell, timezone.now())
        if now.morning:
            begun = (one.trip for one in now.morning.trips if one.expected != "not run" and not one.trip.started_at)
            self.tally.visits_before += [self.visited.pop(trip.pallet, 0) for trip in begun]
            return self.tap("Mornings", self.look().css("#task form")[0])
        ends = now.floor.running.running_until if now.floor.running else end
        due = min(
            now.card.steps[0].start if now.card else now.time + POLL, max(ends, now.time + timedelta(minutes=1)), end
        )
        if due > now.time and not (now.card and now.card.steps[0].kind == "end_load" and ends <= now.time):
            return self.wait_until(due)
        assert now.card
        if now.card.steps[0].kind == "end_load" and ends > now.time:
            return self.wait_until(min(ends, end))
        page = self.look()
        others = page.css("#early [hx-get]") if now.card.steps[0].kind in ("clamp", "unclamp") else []
        if others and self.chance.random() < self.habits.out_of_turn:
            page = self.look("?" + (self.chance.choice(others).attributes["hx-get"] or "").partition("?")[2])
            self.tally.taps["To fetch another card"] += 1
        return self.do_the_card(page.css("#card")[0], page.css("[name=hand]")[0].attributes["value"] or "")

    def do_the_card(self, form: LexborNode, hand: str) -> None:
        steps = list(PlanTask.objects.filter(pk__in=hand.split()))
        by_hand = [step for step in steps if step.kind not in PlanTask.MACHINE_KINDS]
        self.move_clock(timezone.now() + self.habits.slowness * sum((step.length for step in steps), timedelta()))
        is_visit = bool(by_hand and by_hand[0].face)
        self.tap("Visits" if is_visit else "Tools" if by_hand else "Ends and starts", form)
        if is_visit:
            self.visited[by_hand[0].pallet] += 1
            self.tally.unfinished += any(
                not self.cell.bookings.filter(load=one.load_id, kind=one.kind) for one in steps
            )
            self.tally.full_visits += len({step.face for step in by_hand}) == 4
        if any(step.kind == Booking.Kind.START_LOAD for step in steps):
            self.tally.starts += 1
            self.tally.visits_before.append(self.visited.pop(steps[-1].pallet, 0))


OPERATORS = (Habits("As planned"), Habits("Slow", 1.5), Habits("Slow, and out of turn", 1.5, 0.4))
TAPS = ("Visits", "Ends and starts", "Tools", "Mornings", "To fetch another card")


def report() -> bool:
    """Whether each visit took one tap, and the starts no more than one each."""
    heads = ["Operator", "Trips", "After one visit", "After two", "After more", "Started by day", "Four-face visits"]
    print("|", " | ".join([*heads, *TAPS, "Met"]), "|\n" + "|---" * (len(heads) + len(TAPS) + 1) + "|")
    all_met = True
    for number, habits in enumerate(OPERATORS):
        with time_machine.travel(MONDAY, tick=False) as clock:
            cell = create_tombstone_shop(code=f"H{number}")
            request_plan(cell, "Benchmark")
            tally = Operator(cell, clock.move_to, habits).work()
        counts = Counter(min(3, visits) for visits in tally.visits_before)
        met = not tally.unfinished and tally.full_visits > 0 and tally.taps["Ends and starts"] <= tally.starts
        row = [habits.name, counts.total(), counts[1], counts[2], counts[3], tally.starts, tally.full_visits]
        row += [*(tally.taps[kind] for kind in TAPS), "Yes" if met else "**No**"]
        print("|", " | ".join(map(str, row)), "|", flush=True)
        all_met &= met
    return all_met
