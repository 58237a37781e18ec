"""Holds the books against the floor."""

from collections import Counter
from itertools import pairwise

from django.db.models import Q

from shopfloor.floor.agenda import open_steps
from tests.shop import MONDAY
from tests.true_shop.terminal import text
from tests.true_shop.things import Name, Place, pallets_in, require


def name_of(load):
    return Name(load.order.number, load.operation.code, len(load.parts))


def place_of(load):
    return Place(load.pallet, load.face)


class Judge:
    def __init__(self, shop):
        self.shop, self.cell, self.pool = shop, shop.cell, shop.pool

    def nothing_untrue(self):
        """At any moment."""
        loads = self.cell.loads.filter(~Q(started_at=None) | Q(state__in=["machined", "done"]))
        loads = list(loads.select_related("order", "operation"))
        for load in (load for load in loads if load.state == "machined" and not load.is_scrap):
            if slip := self.shop.slips.get(place_of(load)):
                require(not self.is_evident(slip), "uncut counts as good", f"{slip.job} was seen not to be cut")
            else:
                job = self.pool.holding(name_of(load), place_of(load))
                require(job.made_at, "uncut counts as good", f"{job} is booked as machined")
        done = Counter(name_of(load) for load in loads if load.state == "done" and not load.is_scrap)
        off = (Name(lot.number, one.operation, one.count) for lot in self.pool.lots.values() for one in lot.made)
        require(not (more := done - Counter(off)), "uncut counts as good", f"{more} is booked as done")
        self.spindles([load for load in loads if load.started_at])

    def is_evident(self, slip):
        """Every control has been heard since, and has named each program that it ran."""
        is_alone = (
            sum(
                job.step.program == slip.job.step.program
                for job in self.pool.on(slip.job.pallet)
                if job is not slip.job
            )
            == 0
        )
        controls = [machine.control for machine in self.shop.machines]
        return is_alone and all(
            one and one.names_program and one.goes_by_face and one.is_heard(slip.since) for one in controls
        )

    def spindles(self, loads):
        """The faces of a running trip have one time between them."""
        running = {(one.machine, one.started_at, one.pallet) for one in loads if one.state == "running"}
        spans = [(machine, start, self.shop.clock.now, pallet) for machine, start, pallet in running]
        others = (one for one in loads if one.state != "running")
        spans += [(one.machine, one.started_at, one.ended_at or one.started_at, one.pallet) for one in others]
        for (machine, start, end, pallet), (other, then, _, following) in pairwise(sorted(spans)):
            told = f"pallet {pallet} has M{machine} from {start} to {end}, and pallet {following} from {then}"
            require(machine != other or start <= end <= then, "overlap", told)

    def every_difference_is_named(self, page):
        """By a question on that page, or else there is none."""
        self.nothing_untrue()
        asked = pallets_in(" ".join(text(node) for node in page.css("#task .made, #task.stopped")))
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
        self.orders()
        self.results()
        if self.shop.inspector:
            self.shop.inspector.check_the_list()

    def pallets(self, asked):
        loads = self.cell.loads.filter(state__in=["clamped", "running", "machined"])
        booked = {place_of(load): load for load in loads.select_related("order", "operation")}
        names = {place: name_of(load) for place, load in booked.items()}
        true = {place: job.name for place, job in self.pool.jobs.items()}
        true |= {place: slip.job.name for place, slip in self.shop.slips.items()}
        require(names == true, "pallet", f"{true.items() - names.items()}, but {names.items() - true.items()}")
        for job in (
            job for job in self.pool.jobs.values() if job.pallet not in asked and job.place not in self.shop.slips
        ):
            load = booked[job.place]
            state = f"running on M{load.machine}" if load.state == "running" else load.state
            require(state in self.true_states(job), "pallet", f"{job} is {state}, not {self.true_states(job)}")

    def true_states(self, job):
        """A start of the last minutes may still be proving itself. A load that stands in an alarm is in its machine."""
        at_rest = "clamped" if job.is_to_cut else "machined"
        for machine in self.shop.machines:
            if job in machine.trip:
                is_fresh = (self.shop.clock.now - machine.since).total_seconds() < 120
                return [f"running on {machine.code}", *[at_rest] * (is_fresh or not job.is_to_cut)]
            if machine.halt and job in machine.halt.trip:
                return [f"running on {machine.code}", at_rest]
        return [at_rest]

    def plan(self, asked):
        for step in open_steps(self.cell).filter(kind="start_load", load__state__in=["clamped", "machined"]):
            job = self.pool.jobs.get(place_of(step.load))
            require(step.load.pallet in asked or not (job and job.made_at), "made again", f"the plan has {step}")

    def list_is_proven(self, lines):
        """A line names no operation, so its program and its face's fixture have to tell."""
        for line in lines:
            lot, fixture = self.pool.lots[line["order"]], self.pool.fixtures[Place(line["pallet"], line["face"])]
            steps = [one for one in lot.steps.values() if (one.program, one.fixture) == (line["program"], fixture)]
            require(any(map(lot.is_proven, steps)), "article", f"{line} is listed, and has not passed")

    def list_is_what_stands_ready(self, pallets):
        """When the operators leave one that is up to date. A face that they had no time to fill does no harm."""
        for pallet, faces in pallets.items():
            for job in self.pool.to_cut(pallet):
                lot = self.pool.lots[job.name.order]
                true, keyed = (job.step.program, job.name.count, lot.item, lot.number), faces.get(job.place.face)
                require(keyed == true or job.place in self.shop.slips, "list", f"{job} is keyed as {keyed}")
                require(lot.is_proven(job.step), "article", f"{job} is left to the machine, and has not passed")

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
        to_come = sum(job.step.wear.get(tool, 0) for job in machine.trip if not job.made_at)
        true = max(0, sum(one.life for one in cutters) - to_come)
        doubt = max(one.doubt for one in cutters) + 1
        doubt += sum(slip.job.step.wear.get(tool, 0) for slip in self.shop.slips.values())
        require(abs(booked - true) <= doubt, "tool life", f"{tool} on {machine.code} has {true}, not {booked}")

    def orders(self):
        for order in self.cell.orders.all():
            lot = self.pool.lots[order.number]
            booked = order.good, order.scrapped, order.status == "finished"
            true = lot.good, lot.scrap.total(), lot.is_through
            require(booked == true, "count", f"{lot.number} is {true}, not {booked}")

    def results(self):
        """The parts by item, over all the days that the shop has worked."""
        true = Counter()
        for lot in self.pool.lots.values():
            true += {(lot.item, "good_parts"): lot.good, (lot.item, "scrapped_parts"): lot.scrap.total()}
        items = self.shop.office.call("get", f"results/?first={MONDAY}")["items"]
        told = +Counter({(one["item"], name): one[name] for one in items for name in ("good_parts", "scrapped_parts")})
        require(told == true, "count", f"Results has {told - true} too many, and {true - told} too few")

    def feed(self):
        office = self.shop.office
        office.poll()
        for lot in self.pool.lots.values():
            told = {kind: office.standing(lot, kind) for kind in ("released", "load_done", "scrapped", "finished")}
            loads = told["load_done"]
            sums = (
                sum(event["quantity"] for event in told["released"]),
                sorted((one["operation"], one["quantity"], one.get("machine", "M1"), one["minutes"]) for one in loads),
                Counter(event["operation"] for event in told["scrapped"] for _ in event["parts"]),
                [(event["good"], event["scrapped"]) for event in told["finished"]],
            )
            true = (
                lot.released,
                sorted((*one, lot.steps[one.operation].minutes_on(one.machine)) for one in lot.made),
                lot.scrap,
                [(lot.good, lot.scrap.total())] * lot.is_through,
            )
            require(sums == true, "feed", f"{lot.number} is {true}, not {sums}")
            self.part_numbers(lot, loads, [part for event in told["scrapped"] for part in event["parts"]])

    def part_numbers(self, lot, loads, scrapped):
        """Each goes through the operations once and in turn, and is scrapped at most once."""
        require(len(set(scrapped)) == len(scrapped), "feed", f"{lot.number} has the scrap {scrapped}")
        before = None
        for code in lot.steps:
            own = [event for event in loads if event["operation"] == code]
            parts = [part for event in own for part in event["parts"]]
            is_once = len(set(parts)) == len(parts) == sum(event["quantity"] for event in own)
            require(is_once and set(parts) <= set(parts if before is None else before), "feed", f"{own} after {before}")
            before = parts
