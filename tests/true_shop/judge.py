"""Holds the books against the floor."""

from itertools import pairwise

from django.db.models import Q

from shopfloor.floor.agenda import open_steps
from tests.true_shop.terminal import text
from tests.true_shop.things import Name, require


def name_of(load):
    return Name(load.order.number, load.operation.code, tuple(load.parts))


class Judge:
    def __init__(self, shop):
        self.shop, self.cell, self.pool = shop, shop.cell, shop.pool

    def nothing_untrue(self):
        """At any moment."""
        loads = self.cell.loads.filter(~Q(started_at=None) | Q(state__in=["machined", "done"]))
        loads = list(loads.select_related("order", "operation").order_by("machine", "started_at", "ended_at"))
        for load in (load for load in loads if load.state in ("machined", "done") and not load.is_scrap):
            name, job = name_of(load), self.pool.find(name_of(load))
            is_off = all((name.operation, part) in self.pool.lots[name.order].done for part in name.parts)
            require(is_off or (job and job.made_at), "uncut counts as good", f"{name} is booked as {load.state}")
        for first, second in pairwise(load for load in loads if load.started_at):
            end = self.shop.clock.now if first.state == "running" else first.ended_at or first.started_at
            is_apart = first.machine != second.machine or first.started_at <= end <= second.started_at
            require(is_apart, "overlap", f"{name_of(first)} ends {end}, and {name_of(second)} {second.started_at}")

    def every_difference_is_named(self, page):
        """By a question on that page, or else there is none."""
        self.nothing_untrue()
        asked = Name.all_in(" ".join(text(node) for node in page.css("#task .made, #task.stopped, #question")))
        # Further questions wait behind the first, and its count says so.
        if not page.css_first("#question"):
            self.pallets(asked)
            self.plan(asked)
        self.feed()

    def all_agrees(self):
        """Once every question is answered."""
        self.nothing_untrue()
        self.pallets(())
        self.plan(())
        self.magazines()
        self.feed()

    def pallets(self, asked):
        loads = self.cell.loads.filter(state__in=["clamped", "running", "machined"])
        booked = {load.pallet: load for load in loads.select_related("order", "operation")}
        true = {pallet: job.name for pallet, job in self.pool.jobs.items()}
        require({at: name_of(load) for at, load in booked.items()} == true, "pallet", f"{true}, but {booked}")
        for job in (job for job in self.pool.jobs.values() if job.name not in asked):
            load = booked[job.pallet]
            state = f"running on M{load.machine}" if load.state == "running" else load.state
            require(state in self.true_states(job), "pallet", f"{job.name} is {state}, not {self.true_states(job)}")

    def true_states(self, job):
        """A start of the last minutes may still be proving itself. A load that stands in an alarm is in its machine."""
        for machine in self.shop.machines:
            if machine.job is job:
                is_fresh = (self.shop.clock.now - machine.cuts[-1][1]).total_seconds() < 120
                return [f"running on {machine.code}", *["clamped"] * is_fresh]
            if machine.halt and machine.halt.job is job:
                return [f"running on {machine.code}", "clamped"]
        return ["clamped" if job.is_to_cut else "machined"]

    def plan(self, asked):
        for step in open_steps(self.cell).filter(kind__in=["clamp", "start_load"]):
            job = self.pool.find(name := name_of(step.load))
            require(name in asked or not (job and job.made_at), "made again", f"the plan has {step}")

    def magazines(self):
        for number, machine in enumerate(self.shop.machines, 1):
            residents = list(self.cell.magazine.filter(machine=number).select_related("tool"))
            booked = {copy.pocket: one.tool.code for one in residents for copy in one.held}
            true = {pocket: cutter.tool for pocket, cutter in machine.pockets.items()}
            require(booked == true, "pocket", f"{machine.code} holds {true}, not {booked}")
            for resident in residents:
                self.life(machine, resident)

    def life(self, machine, resident):
        """The books charge a load's wear at its start."""
        tool, cutters = resident.tool.code, machine.copies(resident.tool.code).values()
        booked = self.shop.lives[tool] * len(cutters) if resident.life_left is None else resident.life_left
        true = max(0, sum(one.life for one in cutters) - (machine.job.step.wear.get(tool, 0) if machine.job else 0))
        doubt = max(one.doubt for one in cutters) + 1
        require(abs(booked - true) <= doubt, "tool life", f"{tool} on {machine.code} has {true}, not {booked}")

    def feed(self):
        office = self.shop.office
        office.poll()
        for lot in self.pool.lots.values():
            told = {kind: office.standing(lot, kind) for kind in ("released", "load_done", "scrapped", "finished")}
            sums = (
                sum(event["quantity"] for event in told["released"]),
                sorted((event["operation"], part) for event in told["load_done"] for part in event["parts"]),
                sorted(part for event in told["scrapped"] for part in event["parts"]),
                [(event["good"], event["scrapped"]) for event in told["finished"]],
            )
            true = (
                lot.released,
                sorted(lot.done),
                sorted(lot.scrap),
                [(len(lot.good), len(lot.scrap))] * lot.is_through,
            )
            require(sums == true, "feed", f"{lot.number} is {true}, not {sums}")
