"""The product's background work, done in turn: the links' readers, the clock and the planning."""

from shopfloor.runs.running import carry_out
from shopfloor.runs.timed_jobs import replan_ahead_of_shifts, replan_for_overdue_verdicts
from tests.true_shop.things import require


class Server:
    def __init__(self, shop):
        self.shop, self.is_away = shop, False

    def read_links(self):
        for machine in self.shop.machines:
            if machine.control and not self.is_away:
                machine.control.poll()

    def work(self):
        self.read_links()
        if self.shop.inspector and not self.is_away:
            replan_for_overdue_verdicts()
        self.plan()

    def plan(self):
        while not self.is_away and (run := self.shop.cell.plan_runs.filter(status="queued").only("pk").first()):
            carry_out(run.pk)
            run.refresh_from_db(fields=["status", "error", "reason"])
            require(run.status == "done", "no plan", run.error)
            self.shop.clock.note(f"  new plan: {run.reason}")

    def tick(self):
        if not self.is_away:
            self.read_links()
            replan_ahead_of_shifts()

    def go_away(self, minutes):
        def come_back():
            self.is_away = False
            self.shop.clock.note("The server is back")
            self.tick()

        self.read_links()
        self.is_away = True
        self.shop.clock.note("The server is away")
        self.shop.clock.after(minutes, come_back)

    def lose_agent(self, machine, minutes):
        def come_back():
            self.read_links()
            machine.control.come_back()
            self.shop.clock.note(f"The agent of {machine.code} is back")

        if machine.is_watched:
            self.read_links()
            machine.control.go_away()
            self.shop.clock.note(f"The agent of {machine.code} is away")
            self.shop.clock.after(minutes, come_back)
