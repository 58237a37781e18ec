"""What the operator answers when the terminal asks."""

import re
from datetime import timedelta

from tests.true_shop.clock import ZONE_INFO
from tests.true_shop.terminal import button, text
from tests.true_shop.things import Name, Place, pallet_in, require

DECISIONS = {"resume": "Resume", "cut-again": "Cut again", "scrap": "Scrap it"}


class Answerer:
    def __init__(self, shop, terminal):
        self.shop, self.terminal, self.pool = shop, terminal, shop.pool
        self.clock, self.chance = shop.clock, shop.chance

    def outcome(self, job):
        is_unnoticed = job.place in self.shop.slips and job.pallet in self.pool.in_a_machine
        if is_unnoticed or any(job in machine.trip for machine in self.shop.machines):
            return "running"
        return "made" if job.made_at else "stopped halfway" if job.share_cut else "not run"

    def listed_in(self, row):
        """By the field of each."""
        fields = (one.attributes["name"].removeprefix("listed-") for one in row.css("[name^=listed-]"))
        jobs = {field: self.shop.job_at(self.shop.books.place_of(field)) for field in fields}
        require({job.pallet for job in jobs.values()} == {pallet_in(text(row))}, "pallet", f"{jobs} is {text(row)!r}")
        return jobs

    def the_list(self, task):
        """Walks to the pallets of a machine that has no link. What the list says of a linked one is believed."""
        big = button(task, "All as listed")
        if big and all(self.is_believed(row) for row in task.css(".made li")):
            self.terminal.press(big)
        else:
            self.fill_in_the_form(task)
        if self.shop.befalls("undo"):
            self.terminal.undo()

    def is_believed(self, row):
        listed_on, said = text(row.css_first(".tag")) or "M1", text(row.css_first(".badge"))
        return self.shop.machine(listed_on).control or all(
            said.startswith({"running": "still"}.get(true := self.outcome(job), true.removesuffix(" halfway")))
            and (true == "not run" or job.machine in (listed_on, ""))
            for job in self.listed_in(row).values()
        )

    def fill_in_the_form(self, task):
        form, said = self.terminal.press(task.css_first("button[hx-get*=morning]")).css_first("form[hx-post]"), {}
        for line in form.css(".outcomes li"):
            jobs = self.listed_in(line)
            true = {field: self.outcome(job) for field, job in jobs.items()}
            self.clock.note(f"The pallet shows {[(jobs[field], true[field]) for field in jobs]}")
            whole = next(one for one in ("running", "stopped halfway", "made", "not run") if one in true.values())
            said[line.css_first("[type=radio]").attributes["name"]] = whole
            said |= {field: outcome for field, outcome in true.items() if outcome != whole}
            cut = [job for field, job in jobs.items() if true[field] != "not run" and job.machine]
            if cut and (where := line.css_first("select[name^=on-]")):
                said[where.attributes["name"]] = cut[0].machine
        self.terminal.press(button(form, "Confirm"), **said)

    def decide(self, task):
        """Of a trip that has stopped."""
        pallet, said = pallet_in(text(task)), {}
        for line in task.css(".decisions li"):
            job = self.shop.job_at(Place(pallet, line.attributes["data-face"]))
            decision = "made" if job.made_at else self.draw_decision(job) if job.share_cut else "not-begun"
            said[line.css_first("[type=radio]").attributes["name"]] = decision
        if said:
            self.clock.note(f"The faces of pallet {pallet} are {list(said.values())}")
            self.terminal.press(button(task, "That is how they stand"), **said)
        else:
            label = DECISIONS[self.draw_decision(self.pool.holding(Name.first_in(text(task)), Place(pallet)))]
            self.terminal.press(button(task, label, label.replace("it", "them all")))

    def draw_decision(self, job):
        decision = self.chance.choice(["resume", *DECISIONS])
        job.share_cut *= decision == "resume"
        if decision == "scrap":
            self.pool.scrap(job, job.name.count)
        return decision

    def question(self, question):
        self.clock.note(f"The terminal asks: {text(question)[:260]}")
        if text(question.css_first("h2")).partition("Is ")[2]:
            self.say_if_it_is_finished(question)
            return
        job = self.job_asked_about(question)
        rows = (
            self.terminal.press(button(question, "Choose the load")).css("li") if job in self.pool.jobs.values() else ()
        )
        own = (row for row in rows if (pallet_in(text(row)) or Name.first_in(text(row))) in (job.pallet, job.name))
        if row := next(own, None):
            self.terminal.press(button(row, "This one", "Finished" if job.made_at else "Begun, not finished"))
            return
        is_booked = not rows or self.shop.books.state_at(job.place) == "machined"
        require(is_booked or not job.made_at, "no answer", f"{job} cannot be chosen")
        self.terminal.press(button(question, "No load"))

    def say_if_it_is_finished(self, question):
        jobs = [self.shop.job_at(place) for place in self.shop.books.running_on(self.pool.pallet_meant(text(question)))]
        true = {self.outcome(job) for job in jobs}
        if "running" in true:
            labels = ("It will go on",)
        elif true == {"made"}:
            labels = ("Finished", "Finished all the same")
        elif jobs[0].place.face:
            labels = ("Say it face by face",)
        else:
            jobs[0].share_cut, labels = 0, ("Cut again",)
        self.terminal.press(button(question, *labels))

    def job_asked_about(self, question):
        """The operator remembers what each machine has cut."""
        machine = self.shop.machine(text(question.css_first(".tag")) or "M1")
        day, time = re.search(r"from (?:(\w+) )?(\d\d:\d\d)", text(question)).groups()
        since = self.clock.now.astimezone(ZONE_INFO).replace(hour=int(time[:2]), minute=int(time[3:]), second=59)
        while day and f"{since:%a}" != day:
            since -= timedelta(days=1)
        return next(job for job, begun in reversed(machine.cuts) if begun <= since)
