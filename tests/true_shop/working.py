"""An operator who is honest but hasty: presses the big button, scans before reading, and reports in any order."""

import re
from datetime import timedelta

from tests.true_shop.cards import Card
from tests.true_shop.reporting import Reporter
from tests.true_shop.terminal import text
from tests.true_shop.things import Difference, pallet_in, pallets_in

MINUTES = {"clamp": 5, "unclamp": 3, "change": 4, "refurbish": 4, "prepare": 4}
MOST_TURNS = 30


class Operator:
    def __init__(self, shop, terminal):
        self.shop, self.terminal, self.clock, self.chance = shop, terminal, shop.clock, shop.chance
        self.pool, self.reporter, self.codes = shop.pool, Reporter(shop, terminal), {}

    def look(self):
        self.shop.server.work()
        return self.terminal.open()

    def arrive(self):
        page = self.look()
        self.shop.judge.every_difference_is_named(page)
        listed = set(pallets_in(text(page.css_first("#task .made")))) - self.pool.in_a_machine
        made = [job for job in self.pool.jobs.values() if job.made_at and job.pallet in listed and job.step.setups == 1]
        if made and self.shop.befalls("scan before reading"):
            self.unclamp_unread(self.chance.choice(made))
        for machine in self.shop.machines:
            if self.shop.befalls("report before the list"):
                self.reporter.broken_tools(machine)
                self.reporter.breakdown(machine)
        self.clock.wait(self.chance.choice([0, 0, 3, 10]))
        for machine in self.shop.machines:
            machine.queue = []

    def unclamp_unread(self, job):
        """Either the scan has booked what was meant, or it asks."""
        question = self.terminal.scan(self.code_of(job.name))
        if question and self.chance.random() < 0.5:
            return
        if question:
            self.terminal.press(question.css_first("button[hx-post]"))
        self.pool.unclamp(job)

    def catch_up(self):
        """Answers and reports all that there is to, and gives the screen as it then is."""
        for _ in range(MOST_TURNS):
            if not self.reporter.has_something_to_say(page := self.look()):
                return page
        raise Difference("stuck", "the questions never end")

    def work_until(self, end):
        while self.clock.now < end:
            page, before = self.catch_up(), self.clock.now
            if not (page.css_first("#card") and self.do_card(Card(page.css_first("#task")), end)):
                self.idle(end)
            self.clock.pass_to(before + timedelta(seconds=10))

    def idle(self, end):
        self.shop.judge.nothing_untrue()
        busy = [machine for machine in self.shop.machines if machine.trip]
        if self.shop.befalls("order barcode") and (jobs := [job for job in self.pool.jobs.values() if job.is_to_cut]):
            self.scan_wrong_barcode(self.chance.choice(jobs))
        if self.shop.befalls("swap"):
            self.reporter.swap_two_pockets(self.chance.choice(self.shop.machines))
        soon = self.clock.now + timedelta(minutes=120)
        self.clock.pass_to(min([end, soon, *(machine.until for machine in busy)]))
        self.clock.wait(self.chance.choice([0.2, 1, 4]))

    def scan_wrong_barcode(self, job):
        is_whole = self.pool.lots[job.name.order].released == self.pool.lots[job.name.order].quantity
        if is_whole and job.pallet not in self.pool.in_a_machine:
            self.terminal.scan(self.code_of(job.name._replace(operation="")), is_slip=True)
            self.shop.judge.nothing_untrue()

    def do_card(self, card, end):
        """False where it has to wait."""
        machine, ending = self.shop.machine(card.machine), card.deed("end")
        if ending and not self.has_ended(ending, machine):
            return False
        start = card.deed("start", "resume")
        if start and len(card.deeds) == 1 + bool(ending) and not machine.is_free:
            return False
        self.clock.note(
            f"The card says {card.heading}: {[(one.kind, one.tool or str(one.name)) for one in card.deeds]}"
        )
        if [one.kind for one in card.deeds] == ["unclamp", "clamp"] and self.reload_while_the_server_is_away(card):
            return True
        left_out = [deed.tick for deed in card.deeds if not self.do(deed, card, machine)]
        if start and not left_out and self.forgets_to_tap(card, machine, end):
            self.clock.pass_to(machine.until + timedelta(minutes=3))
        self.book(card, machine, left_out)
        if (off := card.deed("unclamp")) and self.shop.befalls("scrap"):
            self.reporter.scrap(off.name)
        return True

    def has_ended(self, deed, machine):
        if deed.place:
            return self.pool.holding(deed.name, deed.place).made_at
        return next((job.made_at for job, _ in reversed(machine.cuts) if job.name == deed.name), None)

    def do(self, deed, card, machine):
        """False where it is left out."""
        self.clock.wait(MINUTES.get(deed.kind, 0) * self.chance.uniform(0.6, 1.6))
        match deed.kind:
            case "clamp":
                self.pool.clamp(deed.name, deed.place)
            case "unclamp":
                self.pool.unclamp(self.pool.holding(deed.name, deed.place))
            case "change":
                for tool in deed.leaving:
                    machine.take_out(tool)
                machine.put_in(deed.tool, deed.pockets)
            case "refurbish":
                machine.refurbish(deed.tool)
            case "start" | "resume":
                return self.start(deed, machine)
        return True

    def start(self, deed, machine):
        if not machine.is_free:
            return False
        if deed.name:
            self.pool.holding(deed.name, deed.place)
        jobs, resumes = self.pool.to_cut(deed.place.pallet), deed.kind == "resume"
        for job in jobs:
            job.share_cut *= resumes
        others = (one for one in self.shop.machines if one is not machine and one.is_free and one.can_cut(jobs))
        other = next((one for one in others if one.is_watched and machine.is_watched), None)
        (other if other and not resumes and self.shop.befalls("other machine") else machine).start(jobs)
        self.shop.server.read_links()
        return True

    def forgets_to_tap(self, card, machine, end):
        is_seen = machine.is_watched and machine.trip and machine.until < end
        return is_seen and card.deed("change") and self.shop.befalls("late tap")

    def book(self, card, machine, left_out):
        [first, *more] = card.deeds
        if not more and first.kind in ("start", "resume") and machine.is_watched and self.chance.random() < 0.6:
            self.clock.wait(1.2)  # No tap is needed.
        elif not more and self.can_be_scanned(first) and self.chance.random() < 0.4:
            self.scan(first.name)
        else:
            self.terminal.press(card.button, without=left_out)
            if not card.deed("start", "resume", "end") and self.shop.befalls("undo"):
                self.reporter.undo()
                self.terminal.press(card.button, without=left_out)

    def can_be_scanned(self, deed):
        """A traveller names an operation, and so no one of several pallets."""
        return deed.kind in ("start", "end", "unclamp") and self.step_of(deed.name).setups == 1

    def scan(self, name):
        if question := self.terminal.scan(self.code_of(name)):
            self.terminal.press(question.css_first("button[hx-post]"))
        elif self.shop.befalls("second scan"):
            self.clock.wait(4 / 60)
            self.terminal.scan(self.code_of(name), is_slip=True)

    def reload_while_the_server_is_away(self, card):
        """The terminal keeps the scans, and sends them when it can."""
        unclamp, clamp = card.deeds
        if not (self.can_be_scanned(unclamp) and self.shop.befalls("server by day")):
            return False
        code = self.code_of(unclamp.name)
        self.shop.server.go_away(20)
        self.do(unclamp, card, None)
        scanned = self.clock.now
        self.do(clamp, card, None)
        self.clock.wait(20)
        self.terminal.scan(code, waited=(self.clock.now - scanned).total_seconds())
        self.terminal.press(card.button)
        return True

    def step_of(self, name):
        return self.pool.lots[name.order].steps[name.operation]

    def code_of(self, name):
        """On the traveller: that of its operation, or without one that of the whole order."""
        return self.codes[name[:2]]

    def print_travellers(self):
        for sheet in self.terminal.open("travellers/").css(".traveller"):
            order = text(sheet.css_first("h2")).split()[1]
            for section in sheet.css("section"):
                operation = "".join(re.findall(r"^Operation (\d+)", text(section.css_first("h3"))))
                self.codes[order, operation] = text(section.css_first("figcaption"))

    def leave(self):
        """Keys the clamped pallets into each machine, in the order of its sequence."""
        self.catch_up()
        for machine in self.shop.machines:
            rows = self.terminal.open(f"sequence/?machine={machine.code}").css("tbody th")
            listed = {pallet: self.pool.to_cut(pallet) for row in rows if (pallet := pallet_in(text(row)))}
            machine.queue = [at for at, jobs in listed.items() if jobs and not any(job.share_cut for job in jobs)]
            if self.shop.befalls("other sequence"):
                self.chance.shuffle(machine.queue)
            self.clock.note(f"The operator keys the pallets {machine.queue} into {machine.code}")
            self.clock.after(0.5, machine.run_on)
