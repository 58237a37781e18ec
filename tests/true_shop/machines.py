"""A machining centre that runs on through the pallets keyed into it, and sometimes stops."""

from datetime import timedelta
from typing import NamedTuple

from tests.true_shop.things import Cutter, Job, require

CHANGE_MINUTES, INDEX_SECONDS = 0.5, 6  # From pallet to pallet, and from face to face.


class Stop(NamedTuple):
    job: Job
    trip: list[Job]
    pocket: int | None  # Of the tool that broke. Without one it is an alarm.
    cutter: Cutter | None


class Machine:
    def __init__(self, shop, code, pockets, control):
        self.shop, self.clock, self.chance, self.pool = shop, shop.clock, shop.chance, shop.pool
        self.code, self.pockets, self.control = code, pockets, control
        self.trip, self.halt, self.since, self.until = [], None, None, None
        self.queue, self.breakages, self.is_reported_down = [], [], False
        self.cuts = []  # Each a job, and when a cut of it began.
        self.trips = []  # Each a pallet, when it went in, and its jobs.
        self.unseen = None  # The pallet of its last trip, if that went in with no tap and no link.

    @property
    def is_watched(self):
        return bool(self.control) and not self.control.is_away

    @property
    def is_free(self):
        return not (self.trip or self.halt)

    @property
    def tools_in_use(self):
        """A program that has completed needs its tools no more."""
        is_by_face = self.control and self.control.goes_by_face
        return {tool for job in self.trip if not (is_by_face and job.made_at) for tool in job.step.wear}

    def copies(self, tool):
        return {pocket: cutter for pocket, cutter in self.pockets.items() if cutter.tool == tool}

    def can_cut(self, jobs):
        return all(any(one.life > 0 for one in self.copies(tool).values()) for job in jobs for tool in job.step.wear)

    def start(self, jobs):
        """Those faces of one pallet, one after the other."""
        require(jobs, "made again", f"{self.code} is to start a pallet with nothing to cut")
        require(jobs[0].pallet not in self.pool.in_a_machine, "pallet", f"{jobs} is in a machine")
        lacking = [tool for job in jobs for tool in job.step.wear if not self.copies(tool)]
        require(not lacking, "pocket", f"{jobs} is to be started on {self.code} without {lacking}")
        self.trip, self.since, self.until = list(jobs), self.clock.now, self.clock.now
        self.unseen = None
        self.trips.append((jobs[0].pallet, self.since, self.trip))
        self.pool.in_a_machine.add(jobs[0].pallet)
        self.begin(jobs[0])
        fails = any(self.draw_cut(job) for job in jobs)
        if self.control and not fails and self.shop.befalls("gap at a change"):
            self.clock.at(self.until - timedelta(minutes=2), lambda: self.shop.server.lose_agent(self, 4))

    def draw_cut(self, job):
        """Says whether the trip stops in it."""
        if job is not self.trip[0]:
            self.until += timedelta(seconds=INDEX_SECONDS)
            self.clock.at(self.until, lambda: self.begin(job))
        share, fault = 1 - job.share_cut, "stop by day" if self.shop.is_attended else "stop by night"
        fails = share > 0.5 and self.shop.befalls(fault)
        share *= self.chance.uniform(0.15, 0.7) if fails else 1
        minutes = share * job.step.minutes_on(self.code) * self.chance.uniform(0.98, 1.06)
        self.until += timedelta(seconds=round(60 * minutes))
        self.clock.at(self.until, lambda: self.stop(job, share) if fails else self.finish(job))
        return fails

    def begin(self, job):
        job.machine = self.code
        self.cuts.append((job, self.clock.now))
        self.clock.note(f"{self.code} begins {job}")
        if self.control and (job is self.trip[0] or self.control.goes_by_face):
            self.control.begin(job)
            self.clock.after(1.1, lambda: None)  # The reader gets a turn.

    def finish(self, job):
        job.share_cut, job.made_at, is_last = 1, self.clock.now, job is self.trip[-1]
        for tool, wear in job.step.wear.items():
            for cutter in sorted(self.copies(tool).values(), key=lambda one: one.life):
                taken = min(wear, cutter.life)
                cutter.life, wear = cutter.life - taken, wear - taken
        self.pool.made(job)
        self.clock.note(f"{self.code} has made {job}")
        if self.control and (is_last or self.control.goes_by_face):
            self.control.complete()
        if is_last:
            self.let_go()
            self.clock.after(CHANGE_MINUTES, self.run_on)

    def let_go(self):
        trip, self.trip = self.trip, []
        self.pool.in_a_machine.remove(trip[0].pallet)
        return trip

    def stop(self, job, share):
        job.share_cut += share
        for tool, wear in job.step.wear.items():
            for cutter in self.copies(tool).values():
                cutter.doubt += wear
        copies = self.copies(self.chance.choice(list(job.step.wear)))
        breaks = self.chance.random() < 0.5 and all(cutter.life > 0 for cutter in copies.values())
        self.halt = Stop(job, self.let_go(), *(self.chance.choice(list(copies.items())) if breaks else (None, None)))
        self.clock.note(f"{self.code} stops in {job} at {job.share_cut:.0%}: {self.halt.cutter or 'alarm'}")
        if self.control:
            self.control.alarm("Tool broken" if breaks else "Servo", self.chance.choice(["INTERRUPTED", "STOPPED"]))
        if breaks:
            self.break_off(self.halt, is_lone=len(copies) == 1)
        others = [one for one in self.shop.machines if one is not self]
        if breaks and self.queue and self.chance.random() < 0.3:
            self.clock.after(1, self.put_aside)
        elif others and not self.shop.keyer and self.shop.befalls("other machine"):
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
            jobs = self.pool.to_cut(pallet := self.queue.pop(0))
            is_ready = jobs and not any(job.share_cut for job in jobs) and pallet not in self.pool.in_a_machine
            if is_ready and self.can_cut(jobs):
                jobs = self.shop.keyer.keyed_among(jobs) if self.shop.keyer else jobs
                if jobs:
                    self.start(jobs)
        if self.is_free and self.control:
            self.control.run_dry()

    def take_out(self, tool):
        require(self.copies(tool), "pocket", f"{tool} is to come out of {self.code}, and is not in")
        require(tool not in self.tools_in_use, "pocket", f"{tool} is to come out while it cuts")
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
