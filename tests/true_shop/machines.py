"""A machining centre that runs on through the pallets keyed into it, and sometimes stops."""

from datetime import timedelta
from typing import NamedTuple

from tests.true_shop.things import Cutter, Job, require

CHANGE_MINUTES = 0.5


class Stop(NamedTuple):
    job: Job
    pocket: int | None  # Of the tool that broke. Without one it is an alarm.
    cutter: Cutter | None


class Machine:
    def __init__(self, shop, code, pockets, control):
        self.shop, self.clock, self.chance = shop, shop.clock, shop.chance
        self.code, self.pockets, self.control = code, pockets, control
        self.job = self.halt = self.until = None
        self.queue, self.breakages, self.is_reported_down = [], [], False
        self.cuts = []  # Each a job, and when a cut of it began.

    @property
    def is_watched(self):
        return bool(self.control) and not self.control.is_away

    @property
    def is_free(self):
        return not (self.job or self.halt)

    def copies(self, tool):
        return {pocket: cutter for pocket, cutter in self.pockets.items() if cutter.tool == tool}

    def can_cut(self, job):
        return all(any(one.life > 0 for one in self.copies(tool).values()) for tool in job.step.wear)

    def start(self, job):
        require(job.is_to_cut, "made again", f"{job.name} is to be started on {self.code}, and is made")
        require(all(one.job is not job for one in self.shop.machines), "pallet", f"{job.name} is in a machine")
        lacking = [tool for tool in job.step.wear if not self.copies(tool)]
        require(not lacking, "pocket", f"{job.name} is to be started on {self.code} without {lacking}")
        self.job, job.machine, share = job, self.code, 1 - job.share_cut
        fails = share > 0.5 and self.shop.befalls("stop by day" if self.shop.is_attended else "stop by night")
        share *= self.chance.uniform(0.15, 0.7) if fails else 1
        minutes = share * job.step.minutes * self.chance.uniform(0.98, 1.06)
        self.until = self.clock.now + timedelta(seconds=round(60 * minutes))
        self.clock.at(self.until, lambda: self.stop(share) if fails else self.finish())
        self.cuts.append((job, self.clock.now))
        self.clock.note(f"{self.code} begins {job.name} on pallet {job.pallet}")
        if self.control:
            self.control.begin(job)
            self.clock.after(1.1, lambda: None)  # The reader gets a turn.
        if self.control and not fails and self.shop.befalls("gap at a change"):
            self.clock.at(self.until - timedelta(minutes=2), lambda: self.shop.server.lose_agent(self, 4))

    def finish(self):
        job, self.job = self.job, None
        job.share_cut, job.made_at = 1, self.clock.now
        for tool, wear in job.step.wear.items():
            for cutter in sorted(self.copies(tool).values(), key=lambda one: one.life):
                taken = min(wear, cutter.life)
                cutter.life, wear = cutter.life - taken, wear - taken
        self.clock.note(f"{self.code} has made {job.name}")
        if self.control:
            self.control.complete()
        self.clock.after(CHANGE_MINUTES, self.run_on)

    def stop(self, share):
        job, self.job = self.job, None
        job.share_cut += share
        for tool, wear in job.step.wear.items():
            for cutter in self.copies(tool).values():
                cutter.doubt += wear
        copies = self.copies(self.chance.choice(list(job.step.wear)))
        breaks = self.chance.random() < 0.5 and all(cutter.life > 0 for cutter in copies.values())
        self.halt = Stop(job, *(self.chance.choice(list(copies.items())) if breaks else (None, None)))
        self.clock.note(f"{self.code} stops in {job.name} at {job.share_cut:.0%}: {self.halt.cutter or 'alarm'}")
        if self.control:
            self.control.alarm("Tool broken" if breaks else "Servo", self.chance.choice(["INTERRUPTED", "STOPPED"]))
        if breaks:
            self.break_off(self.halt, is_lone=len(copies) == 1)
        if breaks and self.queue and self.chance.random() < 0.3:
            self.clock.after(1, self.put_aside)
        elif (others := [one for one in self.shop.machines if one is not self]) and self.shop.befalls("other machine"):
            others[0].queue += self.queue
            self.clock.after(1, others[0].run_on)

    def break_off(self, stop, is_lone):
        """A sister's holder stays in its pocket until the tool is refurbished."""
        self.breakages.append(stop)
        for cutter in self.copies(stop.cutter.tool).values():
            cutter.doubt += self.shop.lives[cutter.tool]
        stop.cutter.life = 0
        if is_lone:
            del self.pockets[stop.pocket]

    def put_aside(self):
        """Some pools park a pallet whose tool has broken, and go on."""
        if self.halt and self.queue:
            self.clear()
            self.clock.after(CHANGE_MINUTES, self.run_on)

    def clear(self, reset=True):
        self.halt = None
        if self.control:
            self.control.clear()
            if reset:
                self.control.reset()

    def run_on(self):
        while self.is_free and self.queue:
            job = self.queue.pop(0)
            if (
                job.is_to_cut
                and not job.share_cut
                and self.can_cut(job)
                and all(one.job is not job for one in self.shop.machines)
            ):
                self.start(job)
        if self.is_free and self.control:
            self.control.run_dry()

    def take_out(self, tool):
        require(self.copies(tool), "pocket", f"{tool} is to come out of {self.code}, and is not in")
        require(not self.job or tool not in self.job.step.wear, "pocket", f"{tool} is to come out while it cuts")
        for pocket in self.copies(tool):
            del self.pockets[pocket]

    def put_in(self, tool, pockets):
        require(not self.copies(tool), "pocket", f"{tool} is to go into {self.code}, and is in")
        for pocket in pockets:
            require(pocket not in self.pockets, "pocket", f"{tool} is sent to the full pocket {pocket} of {self.code}")
            self.pockets[pocket] = Cutter(tool, self.shop.lives[tool])

    def refurbish(self, tool):
        pockets = list(self.copies(tool))
        self.take_out(tool)
        self.put_in(tool, pockets)
