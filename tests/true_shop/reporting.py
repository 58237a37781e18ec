"""What the operator answers when asked, and reports when something has gone wrong."""

import re
from datetime import timedelta

from tests.true_shop.clock import ZONE_INFO
from tests.true_shop.terminal import button, text
from tests.true_shop.things import Name, Place, pallet_in, require


class Reporter:
    def __init__(self, shop, terminal):
        self.shop, self.terminal, self.pool = shop, terminal, shop.pool
        self.clock, self.chance = shop.clock, shop.chance

    def has_something_to_say(self, page):
        """Says one thing, if anything."""
        task = page.css_first("#task")
        if task.css_first(".made"):
            self.answer_the_list(task)
        elif down := next((one for one in self.shop.machines if one.is_reported_down), None):
            down.is_reported_down = False
            self.terminal.press(button(self.terminal.dialog("machine", down), "Machine is up again"))
        elif machine := next((one for one in self.shop.machines if one.halt or one.breakages), None):
            self.see_to(machine, task)
        elif "stopped" in task.attributes["class"]:
            self.decide(task)
        elif question := page.css_first("#question"):
            self.answer(question)
        else:
            return any(self.book_by_hand(machine) for machine in self.shop.machines)
        return True

    def job_in(self, node):
        return self.pool.holding(Name.first_in(text(node)), Place(self.pool.pallet_meant(text(node))))

    def outcome(self, job):
        if any(job in machine.trip for machine in self.shop.machines):
            return "running"
        return "made" if job.made_at else "stopped halfway" if job.share_cut else "not run"

    def answer_the_list(self, task):
        """Walks to the pallets of a machine that has no link. What the list says of a linked one is believed."""
        rows = task.css(".made li")
        big = button(task, "All as listed")
        if big and all(self.is_believed(row) for row in rows):
            self.terminal.press(big)
        else:
            self.fill_in_the_form(task)
        if self.shop.befalls("undo"):
            self.undo()

    def fill_in_the_form(self, task):
        form = self.terminal.press(task.css_first("button[hx-get*=morning]")).css_first("form[hx-post]")
        lines = {line.css_first("[type=radio]").attributes["name"]: line for line in form.css(".outcomes li")}
        true = {field: self.outcome(self.job_in(line)) for field, line in lines.items()}
        self.clock.note(f"The pallets show {[(self.job_in(lines[at]), true[at]) for at in true]}")
        choices = {
            field: line for field, line in lines.items() if line.css_first("select") and true[field] != "not run"
        }
        where = {f"on-{field}": self.job_in(line).machine for field, line in choices.items()}
        self.terminal.press(button(form, "Confirm"), **true, **where)

    def is_believed(self, row):
        job, listed_on = self.job_in(row), text(row.css_first(".tag")) or "M1"
        true = self.outcome(job)
        is_true = text(row.css_first(".badge")).startswith(
            {"running": "still"}.get(true, true.removesuffix(" halfway"))
        )
        return (is_true and (true == "not run" or job.machine == listed_on)) or self.shop.machine(listed_on).control

    def see_to(self, machine, task):
        if machine.halt and machine.is_watched:
            self.refuse_to_be_misled(machine.halt.job, task)
        if machine.breakages:
            self.broken_tools(machine)
            return
        job = machine.halt.job
        self.clock.wait(self.chance.choice([2, 6, 15]))
        pallet = self.terminal.open("pallets/").css_first(f"#pallet-{job.pallet}")
        is_running = "running" in pallet.attributes["class"]
        goes_on = is_running and self.chance.random() < 0.5
        machine.clear(reset=not goes_on)
        self.shop.server.read_links()
        if goes_on:
            machine.start([job])
            self.clock.wait(1.2)
        elif is_running:
            job.share_cut = 0
            self.terminal.press(button(pallet, "Broken off"))

    def refuse_to_be_misled(self, job, task):
        lines = (text(node) for node in task.css("h1, .steps b"))
        ends = [line for line in lines if re.search("End of|has finished", line) and Name.first_in(line) == job.name]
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
        is_running = self.shop.cell.loads.filter(pallet=job.pallet, state="running").exists()
        is_asked = page.css_first("#task .made, #question")
        require(is_asked or not is_running, "pallet", f"{job.name} runs on with a broken tool")

    def decide(self, task):
        job = self.job_in(task)
        label = self.chance.choice(["Resume", "Resume", "Cut again", "Scrap it"])
        job.share_cut *= label == "Resume"
        if label == "Scrap it":
            self.pool.scrap(job, job.name.count)
        self.terminal.press(button(task, label, label.replace("it", "them all")))

    def answer(self, question):
        self.clock.note(f"The terminal asks: {text(question)[:220]}")
        if Name.first_in(text(question.css_first("h2"))):
            true = self.outcome(job := self.job_in(question))
            if true not in ("made", "running"):
                job.share_cut = 0
            labels = {"made": ("Finished", "Finished all the same"), "running": ("It will go on",)}
            self.terminal.press(button(question, *labels.get(true, ("Cut again",))))
            return
        job = self.job_asked_about(question)
        rows = self.terminal.press(button(question, "Choose the load")).css("li")
        row = next(
            (row for row in rows if (pallet_in(text(row)), Name.first_in(text(row))) == (job.pallet, job.name)), None
        )
        require(row or not job.made_at or job not in self.jobs, "no answer", f"{job} cannot be chosen")
        if row is None:
            self.terminal.press(button(question, "No load"))
        else:
            self.terminal.press(button(row, "This one", "Finished" if job.made_at else "Begun, not finished"))

    def job_asked_about(self, question):
        """The operator remembers what each machine has cut."""
        machine = self.shop.machine(text(question.css_first(".tag")) or "M1")
        day, time = re.search(r"from (?:(\w+) )?(\d\d:\d\d)", text(question)).groups()
        since = self.clock.now.astimezone(ZONE_INFO).replace(hour=int(time[:2]), minute=int(time[3:]), second=59)
        while day and f"{since:%a}" != day:
            since -= timedelta(days=1)
        return next(job for job, begun in reversed(machine.cuts) if begun <= since)

    def book_by_hand(self, machine):
        """A start or an end that no link has seen, and no card is needed for."""
        if machine.is_watched:
            return False
        loads = self.shop.cell.loads.filter(state="running", machine=int(machine.code[1:]))
        running = self.pool.jobs.get(Place(loads.values_list("pallet", flat=True).first()))
        job = running if running and running.made_at else next(iter(machine.trip), None) if not running else None
        if job:
            pallet = self.terminal.open("pallets/").css_first(f"#pallet-{job.pallet}")
            self.terminal.press(button(pallet, "Cutting finished", "Started", f"Started on {machine.code}"))
        return bool(job)

    def scrap(self, name):
        """One of those that have just come off, unless they have gone straight on."""
        lot, place = self.pool.lots[name.order], self.chance.randrange(name.count)
        rows = self.terminal.open("dialogs/scrap/").css("li") if lot.bins[name.operation] else ()
        if own := [row for row in rows if Name.first_in(text(row))[:2] == name[:2] and "came off" in text(row)]:
            self.terminal.press(button(own[place % len(own)], "Scrap"))
            if self.shop.befalls("undo"):
                self.undo()
            else:
                lot.bins[name.operation] -= 1
                lot.scrap[name.operation] += 1

    @property
    def jobs(self):
        return self.pool.jobs.values()

    def undo(self):
        self.terminal.press(self.terminal.open().css_first("#undo"))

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
