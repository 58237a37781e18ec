"""An operator who is honest but hasty: presses the big button, scans before reading, and reports in any order."""

import re
from datetime import timedelta
from functools import partial

from tests.true_shop.cards import Card
from tests.true_shop.faces import FaceWork
from tests.true_shop.reporting import Reporter
from tests.true_shop.terminal import button, text
from tests.true_shop.things import Difference, pallet_in, pallets_in

MINUTES = {"clamp": 5, "unclamp": 3, "change": 4, "refurbish": 4, "prepare": 4}
MOST_TURNS = 30


class Operator:
    def __init__(self, shop, terminal):
        self.shop, self.terminal, self.clock, self.chance = shop, terminal, shop.clock, shop.chance
        self.pool, self.reporter, self.codes = shop.pool, Reporter(shop, terminal), shop.codes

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
        """Either the scan has booked what was meant, or it asks. On a tombstone it may be refused."""
        question = self.terminal.scan(self.code_of(job.name), is_slip=bool(job.place.face))
        if question and self.chance.random() < 0.5:
            return
        if question:
            self.terminal.press(question.css_first("button[hx-post]"))
        elif job.place.face and self.shop.books.state_at(job.place):
            return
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
            if self.shop.keyer and self.shop.keyer.has_changed_something():
                continue
            card = self.card_on(page)
            others = [one for one in self.shop.crew if one is not self]
            theirs = [partial(one.do_card, own, end) for one in others if (own := one.card_on(one.look()))]
            meanwhile = theirs.pop() if card and theirs and self.shop.befalls("colleague first") else None
            done = card and self.do_card(card, end, meanwhile)
            if not any([done, *(do() for do in theirs), meanwhile and not done and meanwhile()]):
                self.idle(end)
            self.clock.pass_to(before + timedelta(seconds=10))

    def card_on(self, page):
        if asking := button(page.css_first("#task"), "Give me a task"):
            self.terminal.press(asking)
            page = self.look()
        return Card(page.css_first("#task")) if page.css_first("#card") else None

    def idle(self, end):
        self.shop.judge.nothing_untrue()
        busy = [machine for machine in self.shop.machines if machine.trip]
        if self.shop.befalls("order barcode") and (jobs := [job for job in self.pool.jobs.values() if job.is_to_cut]):
            self.scan_wrong_barcode(self.chance.choice(jobs))
        if self.shop.befalls("swap"):
            self.reporter.swap_two_pockets(self.chance.choice(self.shop.machines))
        soon = self.clock.now + timedelta(minutes=120)
        verdicts = self.shop.inspector.due.values() if self.shop.inspector else ()
        keying = self.shop.keyer and self.shop.keyer.due
        soon = min([soon, *(due for due in (*verdicts, keying) if due and due > self.clock.now)])
        self.clock.pass_to(min([end, soon, *(machine.until for machine in busy)]))
        self.clock.wait(self.chance.choice([0.2, 1, 4]))

    def scan_wrong_barcode(self, job):
        is_whole = self.pool.lots[job.name.order].released == self.pool.lots[job.name.order].quantity
        if is_whole and job.pallet not in self.pool.in_a_machine:
            self.terminal.scan(self.code_of(job.name._replace(operation="")), is_slip=True)
            self.shop.judge.nothing_untrue()

    def do_card(self, card, end, meanwhile=None):
        """False where it has to wait. What happens `meanwhile` comes between the work and its tap."""
        start, ending = card.deed("start", "resume"), card.deed("end")
        machine = self.shop.machine((start and start.machine) or card.machine)
        if ending and not self.has_ended(ending, machine):
            return False
        if start and len(card.deeds) == 1 + bool(ending) and not machine.is_free:
            return False
        told = [(one.kind, one.tool or f"{one.name} on {one.place}") for one in card.deeds]
        self.clock.note(f"The card says {card.heading}: {told}")
        if self.shop.inspector:
            self.shop.inspector.check_the_card(card)
        is_reload = [one.kind for one in card.deeds] == ["unclamp", "clamp"] and not card.is_visit
        if is_reload and self.reload_while_the_server_is_away(card):
            return True
        if card.is_visit and card.deed("unclamp") and not ending and self.shop.befalls("scrap on a face"):
            self.reporter.scrap_on(card)
            return True  # The card is drawn anew.
        work, off = FaceWork(self.shop, card), card.deed("unclamp")
        came_off = off and self.pool.holding(off.name, off.place).name
        left_out = [deed.tick for deed in card.deeds if not self.do(deed, work, machine)]
        if start and not left_out and self.forgets_to_tap(card, machine, end):
            self.clock.pass_to(machine.until + timedelta(minutes=3))
        elif card.is_visit and not (ending or left_out or work.skipped) and self.shop.befalls("late visit"):
            self.go_on_without_a_tap(card, end)
        if meanwhile:
            meanwhile()
        self.book(card, machine, left_out, work)
        if work.skipped:
            self.reporter.skip_later(work.skipped)
        if came_off and self.shop.befalls("scrap"):
            self.reporter.scrap(came_off)
        return True

    def go_on_without_a_tap(self, card, end):
        """The pallet goes into the next machine that stands, and is booked while it is cut or afterwards."""
        if card.pallet not in self.pool.in_a_machine and all(one.trip for one in self.shop.machines):
            self.clock.pass_to(min(end, *(one.until for one in self.shop.machines)) + timedelta(minutes=2))
        jobs = self.pool.to_cut(card.pallet)
        free = (one for one in self.shop.machines if one.is_free and one.can_cut(jobs))
        is_ready = jobs and card.pallet not in self.pool.in_a_machine and not any(job.share_cut for job in jobs)
        if is_ready and (machine := next(free, None)):
            machine.start(jobs)
            machine.unseen = None if machine.control else card.pallet
        through = [one.until for one in self.shop.machines if jobs and jobs[0] in one.trip and one.until < end]
        self.clock.pass_to(self.chance.choice([self.clock.now, *through]) + timedelta(minutes=4))

    def has_ended(self, deed, machine):
        if deed.place and deed.name:
            return self.pool.holding(deed.name, deed.place).made_at
        if deed.place:
            halted = (one.halt.job.pallet for one in self.shop.machines if one.halt)
            return deed.place.pallet not in {*self.pool.in_a_machine, *halted}
        return next((job.made_at for job, _ in reversed(machine.cuts) if job.name == deed.name), None)

    def do(self, deed, work, machine):
        """False where it is left out."""
        self.clock.wait(MINUTES.get(deed.kind, 0) * self.chance.uniform(0.6, 1.6))
        match deed.kind:
            case "clamp":
                work.clamp(deed)
            case "unclamp":
                self.pool.unclamp(self.pool.holding(deed.name, deed.place))
            case "change":
                for tool in deed.leaving:
                    machine.take_out(tool)
                machine.put_in(deed.tool, deed.pockets)
            case "refurbish":
                machine.refurbish(deed.tool)
            case "start" | "resume":
                return self.start(deed, machine, work)
        return True

    def start(self, deed, machine, work):
        if not machine.is_free:
            return False
        if deed.name:
            self.pool.holding(deed.name, deed.place)
        jobs, resumes = self.pool.to_cut(deed.place.pallet), deed.kind == "resume"
        if not jobs and machine.unseen == deed.place.pallet:
            machine.unseen = None
            return True  # The books cannot know that it has run, so its start is only tapped.
        for job in jobs:
            job.share_cut *= resumes
        jobs = jobs if resumes else work.without_a_skipped_face(jobs)
        others = (one for one in self.shop.machines if one is not machine and one.is_free and one.can_cut(jobs))
        other = next((one for one in others if one.is_watched and machine.is_watched), None)
        (other if other and not resumes and self.shop.befalls("other machine") else machine).start(jobs)
        self.shop.server.read_links()
        return True

    def forgets_to_tap(self, card, machine, end):
        is_seen = machine.is_watched and machine.trip and machine.until < end
        return is_seen and card.deed("change") and self.shop.befalls("late tap")

    def book(self, card, machine, left_out, work):
        [first, *more] = card.deeds
        is_plain = not (more or work.said)
        if is_plain and first.kind in ("start", "resume") and machine.is_watched and self.chance.random() < 0.6:
            self.clock.wait(1.2)  # No tap is needed.
        elif is_plain and (name := self.name_to_scan(first)) and self.chance.random() < 0.4:
            self.scan(name, means_a_start=first.kind == "start")
        else:
            self.tap(card, left_out, work.said)

    def tap(self, card, left_out, said):
        can_be_undone = not card.deed("start", "resume", "end")
        ticks = [one.tick for one in card.deeds if one.field]
        if can_be_undone and said and self.shop.befalls("booked as planned"):
            self.terminal.press(card.button)
            self.terminal.undo()
        elif can_be_undone and not said and len(ticks) > 1 and self.shop.befalls("faces out of turn"):
            self.terminal.press(card.button, without=ticks[:-1], is_slip=True)
        self.terminal.press(card.button, without=left_out, **said)
        if can_be_undone and self.shop.befalls("undo"):
            self.terminal.undo()
            self.terminal.press(card.button, without=left_out, **said)

    def name_to_scan(self, deed):
        """A traveller names an operation, and so no one of several pallets. Any face stands for its trip."""
        if deed.kind not in ("start", "end", "unclamp"):
            return None
        trips = (machine.trip for machine in self.shop.machines if deed.kind == "start")
        names = (
            [deed.name]
            if deed.name
            else [job.name for trip in trips for job in trip if job.pallet == deed.place.pallet]
        )
        return next((name for name in names if name.operation and self.step_of(name).setups == 1), None)

    def scan(self, name, means_a_start):
        """A link may have booked that start already. Then the scan asks about the end, and is left at that."""
        if question := self.terminal.scan(self.code_of(name)):
            if not (means_a_start and "cut to its end?" in text(question)):
                self.terminal.press(question.css_first("button[hx-post]"))
        elif self.shop.befalls("second scan"):
            self.clock.wait(4 / 60)
            self.terminal.scan(self.code_of(name), is_slip=True)

    def reload_while_the_server_is_away(self, card):
        """The terminal keeps the scans, and sends them when it can."""
        unclamp, clamp = card.deeds
        if not (self.name_to_scan(unclamp) and self.shop.befalls("server by day")):
            return False
        code = self.code_of(unclamp.name)
        self.shop.server.go_away(20)
        self.do(unclamp, work := FaceWork(self.shop, card), None)
        scanned = self.clock.now
        self.do(clamp, work, None)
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
        """Keys the clamped pallets into each machine, in the order of its sequence, unless a list is handed over."""
        self.catch_up()
        if self.shop.inspector:
            self.shop.inspector.clamp_ahead_of_the_pass(self.terminal)
        if self.shop.keyer:
            self.shop.keyer.leave()
            return
        for machine in self.shop.machines:
            rows = self.terminal.open(f"sequence/?machine={machine.code}").css("tbody th")
            listed = {pallet: self.pool.to_cut(pallet) for row in rows if (pallet := pallet_in(text(row)))}
            machine.queue = [at for at, jobs in listed.items() if jobs and not any(job.share_cut for job in jobs)]
            if self.shop.befalls("other sequence"):
                self.chance.shuffle(machine.queue)
            self.clock.note(f"The operator keys the pallets {machine.queue} into {machine.code}")
            self.clock.after(0.5, machine.run_on)
