"""First articles: whoever measures them, on a phone, and an operator who does not always wait for that."""

import re
from datetime import timedelta

from tests.true_shop.terminal import button, text
from tests.true_shop.things import Name, require

INSPECTED, INSPECTED_BESIDE_A_LIST = 0.5, 0.25  # The share of operations. Too many leave a list next to empty.


class Inspector:
    def __init__(self, shop, terminal):
        self.shop, self.terminal, self.pool = shop, terminal, shop.pool
        self.clock, self.chance = shop.clock, shop.chance
        self.due = {}  # By order and operation, when its verdict will be known.

    def with_inspection(self, step):
        is_inspected = self.chance.random() < (INSPECTED_BESIDE_A_LIST if self.shop.keyer else INSPECTED)
        return step._replace(inspect_minutes=self.chance.choice([0, 20, 45])) if is_inspected else step

    def phone(self):
        return self.terminal.open(f"/cells/{self.shop.cell.code}/first-articles/")

    def cards(self):
        waiting = (one for one in self.phone().css(".article") if text(one.css_first("h2")).startswith("Waiting"))
        return {re.search(r"(W\d+) · op (\d+)", text(one)).groups(): one for one in waiting}

    def check_the_list(self):
        listed = self.cards()
        for lot in self.pool.lots.values():
            for code, jobs in lot.on_trust.items():
                is_off = jobs and jobs[0].is_off
                require(not is_off or (lot.number, code) in listed, "article", f"{jobs} is not on the list")
        for order, code in listed:
            require(self.pool.lots[order].on_trust[code], "article", f"{order}/{code} is listed, and has no article")

    def has_something_to_say(self):
        """Says one thing, if anything."""
        for lot in self.pool.lots.values():
            if lot.held and not self.shop.befalls("late decision"):
                self.decide(lot)
                return True
            for code in [code for code, jobs in lot.on_trust.items() if jobs and self.is_measured(lot, code, jobs)]:
                if card := self.cards().get((lot.number, code)):
                    self.judge(lot, code, card)
                    return True
        return False

    def is_measured(self, lot, code, jobs):
        """It may be probed on its pallet. A verdict waits for faces that are still to be answered for."""
        if not all(job.made_at and job.pallet not in self.pool.in_a_machine for job in jobs):
            return False
        if (lot.number, code) not in self.due:
            late = self.chance.uniform(60, 600) if self.shop.befalls("late verdict") else 0
            self.due[lot.number, code] = self.clock.now + timedelta(minutes=lot.steps[code].inspect_minutes + late)
        is_booked = all(job.is_off or self.shop.books.state_at(job.place) == "machined" for job in jobs)
        return is_booked and self.due[lot.number, code] <= self.clock.now

    def judge(self, lot, code, card):
        jobs = lot.on_trust[code]
        is_off = all(job.is_off for job in jobs)
        begun = (job for job in self.pool.jobs.values() if job.machine and job.name[:2] == (lot.number, code))
        fails = is_off and not any(begun) and self.shop.befalls("failed article")
        self.shop.befallen["verdict on the pallet" if not is_off else "verdict"] += 1
        self.terminal.press(button(card, "✕ Fail" if fails else "✓ Pass"), note="Measured")
        if self.shop.befalls("undo"):
            self.terminal.press(button(self.phone(), "Undo"))
            return
        del self.due[lot.number, code], lot.on_trust[code]
        if not fails:
            lot.passed.add(code)
            return
        lot.held[code] += sum(job.name.count for job in jobs)
        if another_try := button(self.phone(), "Allow another try"):
            self.terminal.press(another_try)

    def decide(self, lot):
        card = next(one for one in self.phone().css(".failed") if text(one.css_first("h2")).endswith(lot.number))
        require(len(card.css("[name=parts]")) == lot.held.total(), "article", f"{lot.number} holds {lot.held}")
        is_scrap = self.chance.random() < 0.5
        self.terminal.press(button(card, "Scrap" if is_scrap else "Good"))
        if is_scrap:
            lot.bins -= lot.held
            lot.scrap += lot.held
        lot.held.clear()

    def check_the_card(self, card):
        """No card leads past a first article."""
        for deed in card.deeds:
            if deed.kind == "clamp":
                cut = self.pool.lots[deed.name.order].on_trust[deed.name.operation]
                require(not cut, "article", f"{deed.name} is to be clamped before {cut} has passed")
            for job in self.pool.to_cut(deed.place.pallet) if deed.kind == "start" else ():
                cut = [one for one in self.pool.lots[job.name.order].on_trust[job.step.code] if one is not job]
                require(not cut, "article", f"{job} is to be started before {cut} has passed")

    def clamp_ahead_of_the_pass(self, terminal):
        """On a plain pallet that would stand empty in the night. The checklist has to warn of it."""
        empty = [place for place in self.pool.fixtures if not place.face and place not in self.pool.jobs]
        for place in empty:
            for row in terminal.open(f"dialogs/clamp/{place.pallet}/").css("li"):
                name = Name.first_in(text(row))
                if name and self.pool.lots[name.order].on_trust[name.operation] and self.shop.befalls("clamped ahead"):
                    terminal.press(row.css_first("button[hx-post]"))
                    self.pool.clamp(name, place)
                    warnings = [text(terminal.open(f"night/?machine={one.code}")) for one in self.shop.machines]
                    require(any("ot cleared" in one for one in warnings), "article", f"Night does not warn of {name}")
                    return
