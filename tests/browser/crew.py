"""Somebody at the terminal."""

import re
import time

from django.utils import timezone

from shopfloor.floor.agenda import open_steps
from shopfloor.runs.current import pending_run
from tests.bookings.floor import magazine
from tests.shop import at

SMALLEST_TARGET = """() => Math.min(...[...document.querySelectorAll("button, a:not(.skip), select, input")]
    .filter(element => element.checkVisibility())
    .flatMap(element => [element.offsetWidth, element.offsetHeight]))"""


class Operator:
    """Does what the screen says, and keeps a tally of their own of the tools and parts handled."""

    def __init__(self, page, cell, clock):
        self.page, self.cell, self.clock = page, cell, clock
        self.pockets = magazine(cell)
        self.unclamped = []

    def tap(self, name, within="body"):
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
        self.wait_for_the_plan()
        self.clock.move_to(max(moment, timezone.now()))
        self.page.goto(f"/cells/{self.cell.code}/terminal/{screen}")

    def work_until(self, text):
        self.look_at(timezone.now())
        while (due := open_steps(self.cell).first().start) < at(text):
            self.look_at(due)
            self.do_the_task()
        self.look_at(at(text))

    def do_the_task(self):
        card = self.page.locator("#task").inner_text()
        self.book(self.page.locator("#task button").inner_text(), "#task")
        if taken_out := re.search(r"Take out\n(.*)", card):
            for tool in re.findall(r"(\d+) from pocket", taken_out[1]):
                del self.pockets[tool]
        if put := re.search(r"(?:Put|Move) tool (\d+) (?:into|to) pocket (\d+)", card):
            self.pockets[put[1]] = int(put[2])
        self.unclamped += re.findall(r"Unclamp order (\d+) · op (\d+) · part (\d+)", card)
