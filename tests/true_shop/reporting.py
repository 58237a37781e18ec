"""What the operator reports when something has gone wrong."""

import re

from tests.true_shop.answering import Answerer
from tests.true_shop.terminal import button, text
from tests.true_shop.things import Name, pallet_in, require


class Reporter:
    def __init__(self, shop, terminal):
        self.shop, self.terminal, self.pool, self.books = shop, terminal, shop.pool, shop.books
        self.clock, self.chance, self.answer = shop.clock, shop.chance, Answerer(shop, terminal)

    def has_something_to_say(self, page):
        """Says one thing, if anything."""
        task = page.css_first("#task")
        if task.css_first(".made"):
            self.answer.the_list(task)
        elif down := next((one for one in self.shop.machines if one.is_reported_down), None):
            down.is_reported_down = False
            self.terminal.press(button(self.terminal.dialog("machine", down), "Machine is up again"))
        elif machine := next((one for one in self.shop.machines if one.halt or one.breakages), None):
            self.see_to(machine, task)
        elif "stopped" in task.attributes["class"]:
            self.answer.decide(task)
        elif question := page.css_first("#question"):
            self.answer.question(question)
        else:
            is_said = self.put_a_slip_right() or any(self.book_by_hand(machine) for machine in self.shop.machines)
            return is_said or bool(self.shop.inspector and self.shop.inspector.has_something_to_say())
        return True

    def on_pallet(self, pallet, *labels):
        card = self.terminal.open("pallets/").css_first(f"#pallet-{pallet}")
        if question := self.terminal.press(button(card, *labels)):
            self.terminal.press(button(question, "Yes, book it"))

    def on_face(self, place, label):
        rows = self.terminal.open(f"dialogs/faces/{place.pallet}/").css("li")
        self.terminal.press(button(next(row for row in rows if text(row.css_first(".face")) == place.face), label))

    def break_off(self, job):
        """The only load that is booked as running on its pallet."""
        if job.place.face:
            faces = self.terminal.open(f"dialogs/faces/{job.pallet}/")
            self.terminal.press(button(faces, "Broken off"))
        else:
            self.on_pallet(job.pallet, "Broken off")

    def skip_later(self, job):
        self.clock.wait(3)
        if len(running := self.books.running_on(job.pallet)) > 1 and job.place in running:
            self.on_face(job.place, "Skipped")
            del self.shop.slips[job.place]

    def put_a_slip_right(self):
        """It shows when the pallet is back."""
        for place, (job, since) in self.shop.slips.items():
            cuts = (cut for machine in self.shop.machines for cut in machine.cuts)
            has_gone = any(other.pallet == job.pallet and begun >= since for other, begun in cuts)
            if not has_gone or job.pallet in self.pool.in_a_machine:
                continue
            state, running = self.books.state_at(place), self.books.running_on(job.pallet)
            if state == "running" and len(running) > 1:
                self.on_face(place, "Skipped")
            elif state == "running":
                self.break_off(job)
                self.shop.doubt_the_wear_of(job)
            elif running:
                continue
            elif state == "machined":
                self.on_face(place, "Not made")
                self.shop.doubt_the_wear_of(job)
            else:
                if self.pool.jobs.get(place) is not job:
                    self.on_face(place, "Taken off uncut")
                del self.shop.slips[place]
            return True
        return False

    def see_to(self, machine, task):
        if machine.halt and machine.is_watched:
            self.refuse_to_be_misled(machine.halt.job, task)
        if machine.breakages:
            self.broken_tools(machine)
            return
        job, trip = machine.halt.job, machine.halt.trip
        self.clock.wait(self.chance.choice([2, 6, 15]))
        is_running = self.books.state_at(job.place) == "running"
        goes_on = is_running and self.chance.random() < 0.5
        machine.clear(reset=not goes_on)
        self.shop.server.read_links()
        if goes_on:
            machine.start([one for one in trip if one.is_to_cut])
            self.clock.wait(1.2)
        elif is_running:
            self.give_up(job)

    def give_up(self, job):
        """The faces before it stay made."""
        job.share_cut = 0
        others = [place for place in self.books.running_on(job.pallet) if place != job.place]
        uncut = [place for place in others if not self.shop.job_at(place).made_at]
        for place in uncut:
            self.on_face(place, "Skipped")
        if others == uncut:
            self.break_off(job)
        else:
            self.on_face(job.place, "Skipped")
            self.on_pallet(job.pallet, "Cutting finished")

    def refuse_to_be_misled(self, job, task):
        lines = (text(node) for node in task.css("h1, .steps b"))
        ends = [
            line
            for line in lines
            if re.search("End of|has finished", line)
            and (Name.first_in(line) == job.name or pallet_in(line) == job.pallet)
        ]
        require(not ends, "uncut counts as good", f"the card offers the end of {job.name}, which has stopped")
        is_alone = len(self.shop.machines) == 1
        require(not is_alone or "is still cutting" not in text(task), "misleading", "a machine in alarm is cutting")

    def broken_tools(self, machine):
        for stop in machine.breakages:
            rows = self.terminal.dialog("tool", machine).css("li")
            row = next((row for row in rows if re.search(rf"pocket {stop.pocket}\b", text(row))), None)
            cuts_on = {"stop": "false"} if machine.trip else {}
            self.terminal.press(button(row, "I have a replacement"), **cuts_on)
            self.clock.wait(0.2)
            self.check_that_it_stopped(stop.job)
        if machine.breakages and machine.halt:
            machine.clear()
        machine.breakages = []

    def breakdown(self, machine):
        if machine.halt:
            machine.is_reported_down = True
            self.terminal.press(button(self.terminal.dialog("machine", machine), "30 min"))

    def check_that_it_stopped(self, job):
        page = self.terminal.open()
        is_running = self.books.running_on(job.pallet)
        is_asked = page.css_first("#task .made, #question")
        require(is_asked or not is_running, "pallet", f"{job.name} runs on with a broken tool")

    def book_by_hand(self, machine):
        """A start or an end that no link has seen, and no card is needed for."""
        if machine.is_watched:
            return False
        jobs = [self.shop.job_at(place) for place in self.books.running_in(machine)]
        if jobs and all(job.made_at for job in jobs) and jobs[0].pallet not in self.pool.in_a_machine:
            self.on_pallet(jobs[0].pallet, "Cutting finished")
        elif machine.trip and not jobs:
            self.on_pallet(machine.trip[0].pallet, "Cutting finished", "Started", f"Started on {machine.code}")
        else:
            return False
        return True

    def may_scrap(self, lot, operation):
        """Parts carry no numbers here, so those of a first article could not be told from the others."""
        return lot.bins[operation] and lot.steps[operation].inspect_minutes is None

    def scrap(self, name):
        """One of those that have just come off, unless they have gone straight on."""
        lot, place = self.pool.lots[name.order], self.chance.randrange(name.count)
        rows = self.terminal.open("dialogs/scrap/").css("li") if self.may_scrap(lot, name.operation) else ()
        own = (row for row in rows if re.search(rf"\b{name.order} · op {name.operation}.*(came|taken) off", text(row)))
        if parts := [part for row in own for part in row.css("button")]:
            self.terminal.press(parts[place % len(parts)])
            if self.shop.befalls("undo"):
                self.terminal.undo()
            else:
                lot.bins[name.operation] -= 1
                lot.scrap[name.operation] += 1

    def scrap_on(self, card):
        """One that is cut, and still on its face."""
        made = [job for job in self.pool.on(card.pallet) if job.made_at and not job.is_scrap]
        made = [job for job in made if job.step.inspect_minutes is None]
        if made:
            job, rows = self.chance.choice(made), self.terminal.press(card.scrap_button).css("li")
            row = next(row for row in rows if text(row).partition(f"face {job.place.face}: cut ")[2][:1].isdigit())
            self.terminal.press(self.chance.choice(row.css("button")))
            self.pool.scrap(job, 1)

    def swap_two_pockets(self, machine):
        """Two tools were put back the wrong way round."""
        idle = [at for at, one in machine.pockets.items() if one.tool not in machine.tools_in_use]
        if len(idle) < 2:
            return
        first, second = self.chance.sample(idle, 2)
        pockets = machine.pockets
        if pockets[first].tool != pockets[second].tool:
            pockets[first], pockets[second] = pockets[second], pockets[first]
            for pocket in (first, second):
                self.say_what_it_holds(machine, pocket, first + second - pocket)

    def say_what_it_holds(self, machine, pocket, whence):
        dialog = self.terminal.dialog(f"pocket/{pocket}", machine)
        tool = machine.pockets[pocket].tool
        options = [one for one in dialog.css("option") if re.match(rf"{tool}\b", text(one))]
        meant = [one for one in options if re.search(rf"pocket ({whence}|unknown)\b", text(one))] or options
        self.terminal.press(button(dialog, "Correct the pocket"), tool=meant[0].attributes["value"])
