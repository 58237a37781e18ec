"""An operator who keys the pallet list in the afternoon, and keys it anew when he gets round to it."""

import re
from datetime import datetime, timedelta

from rest_framework.test import APIClient

from tests.true_shop.controller import Controller
from tests.true_shop.faces import Slip
from tests.true_shop.things import require

NEARLY = timedelta(minutes=30)  # By which a cut may end sooner than the books expect.


class Keyer:
    def __init__(self, shop, user):
        self.shop, self.pool, self.clock, self.chance = shop, shop.pool, shop.clock, shop.chance
        self.client = APIClient()
        self.client.force_authenticate(user)
        self.controller = self.due = self.leaving = self.to_hold = None
        self.ignores_changes = False

    def begin_the_day(self, leaving):
        self.controller, self.to_hold, self.leaving = None, None, leaving
        self.due = leaving - timedelta(minutes=self.chance.uniform(60, 360))
        self.ignores_changes = self.shop.befalls("never re-keyed")

    def call(self, method, path, body=None):
        return self.shop.office.call(method, path, body, client=self.client)

    def fetch(self):
        self.shop.server.work()
        shown = self.call("get", "pallet-list/")
        require(datetime.fromisoformat(shown["start"]) == self.leaving, "list", f"it is for {shown['start']}")
        self.shop.judge.list_is_proven(shown["lines"])
        return shown

    def has_changed_something(self):
        """Between two cards. That is also when the planner may hold an order of the list."""
        if self.to_hold and self.chance.random() < 0.5:
            self.shop.office.hold(self.to_hold)
            self.to_hold = None
            return True
        before = self.controller
        if before or self.due <= self.clock.now:
            self.see_to_the_list()
        return self.controller is not before

    def see_to_the_list(self, is_leaving=False):
        """Says whether the controller is up to date."""
        while True:
            shown = self.fetch()
            new = Controller(self.shop.machines, shown["lines"], self.clock.now)
            if self.controller:
                changes = [one["text"] for one in shown["rekey"]]
                new = self.check(changes, new)
                if not changes or not self.gets_round_to_it(is_leaving):
                    return not changes
                barred = [(one["pallet"], one["reason"]) for one in shown["do_not_run"]]
                self.shop.befallen["re-key line"] += len(changes)
                self.clock.note(f"The operator follows {changes}, and is not to run {barred}")
            elif not shown["lines"]:
                return False
            elif not is_leaving and self.shop.befalls("order held"):
                self.to_hold = self.chance.choice(shown["lines"])["order"]
            self.hand_over(new, shown["version"])

    def check(self, changes, wanted):
        again = {int(pallet) for pallet in re.findall(r"Add pallet (\d+)", " ".join(changes))} & self.begun()
        rekeyed, begun = self.controller.rekeyed(changes, gone=again), self.begun() - again
        twice = (self.in_for_the_night() & wanted.faces.keys()) - again
        require(not twice, "re-key", f"the pallets {twice} have had their turn, and are still listed")
        rekeyed.keyed_at |= dict.fromkeys(rekeyed.faces.keys() - rekeyed.keyed_at.keys(), self.clock.now)
        told = f"{changes} lead from {self.controller.without(())} to {rekeyed.without(())}, not {wanted.without(())}"
        require(rekeyed.without(begun) == wanted.without(begun), "re-key", told)
        return rekeyed

    def begun(self):
        """The listed pallets that have gone in for the night, for all that the operator can tell."""
        return {pallet for machine in self.shop.machines for pallet in self.begun_on(machine)}

    def in_for_the_night(self):
        """Those of them that are booked so, and leave no doubt."""
        busy = (one for one in self.shop.machines if one.trip and one.until > self.leaving + NEARLY)
        heads = (at for one in busy for at in self.controller.turns[one.code][:1] if at == one.trip[0].pallet)
        return {pallet for pallet in heads if self.shop.books.running_on(pallet)} & self.begun()

    def begun_on(self, machine):
        def lasts(job):
            is_held_up = machine.halt and job in machine.halt.trip
            return job in machine.trip or is_held_up or (job.made_at and job.made_at > self.leaving - NEARLY)

        keyed_at, trips = self.controller.keyed_at, machine.trips
        gone_in = {at for at, begun, jobs in trips if begun >= keyed_at.get(at, self.leaving) and any(map(lasts, jobs))}
        return [pallet for pallet in self.controller.turns[machine.code] if pallet in gone_in]

    def gets_round_to_it(self, is_leaving):
        if not self.due:
            late = self.chance.uniform(20, 150) if self.shop.befalls("late re-key") else 0
            self.due = self.clock.now + timedelta(minutes=late)
        return not self.ignores_changes and (is_leaving or self.due <= self.clock.now)

    def hand_over(self, controller, version):
        self.controller, self.due = controller, None
        self.clock.note(f"The operator keys list {version}: {controller.without(())}")
        self.clock.wait(self.chance.uniform(0.5, 4))
        self.call("post", "bookings/list-handed-over/", {"version": version})
        self.shop.befallen["list handed over"] += 1

    def leave(self):
        """The controller takes over."""
        is_up_to_date = self.see_to_the_list(is_leaving=True)
        for machine in self.shop.machines if self.controller else ():
            begun = self.begun_on(machine)
            machine.queue = [pallet for pallet in self.controller.turns[machine.code] if pallet not in begun]
            if is_up_to_date:
                self.shop.judge.list_is_what_stands_ready({at: self.controller.faces[at] for at in machine.queue})
            self.clock.note(f"{machine.code} is left with the pallets {machine.queue}")
            self.clock.after(0.5, machine.run_on)
        self.shop.befallen["night on an old list"] += bool(self.controller) and not is_up_to_date

    def keyed_among(self, jobs):
        """Of a pallet whose turn has come. The books cannot know that a face is left out."""
        keyed = [job for job in jobs if job.place.face in self.controller.faces[job.pallet]]
        for job in (job for job in jobs if keyed and job not in keyed):
            self.shop.slips.setdefault(job.place, Slip(job, self.clock.now))
        return keyed
