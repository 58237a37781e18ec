"""Somebody at the terminal."""

import re
import time
from datetime import timedelta

from django.utils import timezone

from shopfloor.runs.current import pending_run
from shopfloor.terminal.cards.now import Now
from tests.bookings.floor import magazine
from tests.shop import at

SMALLEST_TARGET = """() => Math.min(...[...document.querySelectorAll("button, a:not(.skip), select, input")]
    .filter(element => element.checkVisibility())
    .flatMap(element => [element.offsetWidth, element.offsetHeight]))"""
REDRAW = """() => new Promise(done => {
    document.getElementById("board").addEventListener("htmx:afterRequest", () => done(), {once: true});
    document.querySelector("[name=seen]").value = "";
    htmx.trigger(document.body, "booked");
})"""


class Operator:
    """Does what the screen says, and keeps a tally of their own of their taps, and of the tools and parts handled."""

    def __init__(self, page, cell, clock):
        self.page, self.cell, self.clock = page, cell, clock
        self.pockets = magazine(cell)
        self.unclamped = []
        self.taps, self.cards = 0, []

    def tap(self, name, within="body"):
        self.taps += 1
        self.page.locator(within).get_by_role("button", name=name, exact=True).first.click()

    def book(self, name, within="body"):
        with self.page.expect_response(lambda reply: reply.request.method == "POST") as posted:
            self.tap(name, within)
        assert posted.value.ok, posted.value.text()

    def wait_for_the_plan(self):
        deadline = time.monotonic() + 120
        while run := pending_run(self.cell):
            assert run.status != "failed", run.error
            assert time.monotonic() < deadline
            time.sleep(0.05)

    def look_at(self, moment, screen=""):
        """Opens the screen anew."""
        self.wait_for_the_plan()
        self.clock.move_to(max(moment, timezone.now()))
        self.page.goto(f"/cells/{self.cell.code}/terminal/{screen}")

    def stay_until(self, moment):
        """Leaves the screen open, as for its next poll."""
        self.wait_for_the_plan()
        self.clock.move_to(max(moment, timezone.now()))
        self.page.evaluate(REDRAW)

    def work_until(self, text):
        """Each card takes the time that the plan gives it. A load that ends meanwhile is booked beside it."""
        self.wait_for_the_plan()
        while (now := Now(self.cell, timezone.now())).steps:
            ends = now.floor.running.running_until if now.floor.running else at(text)
            due = max(now.time, min(now.card.steps[0].start, ends) if now.card else ends)
            if due >= at(text):
                break
            self.look_at(due)
            self.do_the_card()
            self.wait_for_the_plan()
        self.look_at(at(text))

    def read_the_card(self):
        """A long one takes some scrolling, which is no tap."""
        if self.page.locator("#task [data-label]").count():
            lines = self.page.locator("#task :is(li, [data-must-see])")
            lines.evaluate_all("lines => lines.forEach(line => { line.scrollIntoView(); look(); })")

    def do_the_card(self):
        now, card = Now(self.cell, timezone.now()), self.page.locator("#task").inner_text()
        done = now.time + sum((step.length for step in now.card.steps), timedelta())
        running = None if any(step.kind == "end_load" for step in now.card.steps) else now.floor.running
        while running and running.running_until < done:
            self.stay_until(running.running_until)
            self.book(self.page.locator("#machine button").last.inner_text(), "#machine")
            self.wait_for_the_plan()
            running = self.cell.loads.filter(state="running").first()
        self.clock.move_to(done)
        self.read_the_card()
        self.book(self.page.locator("#card-done").inner_text(), "#task")
        self.cards.append([step.kind for step in now.card.steps])
        for taken_out in re.findall(r"Take out\s([^·\n]*)", card):
            for tool in taken_out.split("; "):
                del self.pockets[tool.split()[0]]
        put = re.findall(r"(?:Put|Move) tool (\w+) (?:into|.*to) pockets? (\d+)", card)
        put += [(tool, pocket) for pocket, tool in re.findall(r"Pockets? (\d+)[^:\n]*: (\w+) in", card)]
        self.pockets |= {tool: int(pocket) for tool, pocket in put}
        self.unclamped += re.findall(r"Unclamp order (\w+) · op (\d+) · part (\d+)", card)
