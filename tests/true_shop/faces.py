"""What goes otherwise than planned on a face, and whether the operator says so."""

from datetime import datetime
from typing import NamedTuple

from tests.true_shop.things import Job


class Slip(NamedTuple):
    """A face that is booked as planned, and was left empty or skipped."""

    job: Job  # As it was booked.
    since: datetime


class FaceWork:
    """On one card."""

    def __init__(self, shop, card):
        self.shop, self.pool, self.chance, self.card = shop, shop.pool, shop.chance, card
        self.said, self.skipped = {}, None  # Values for the card's form, and the job whose skip is still to be booked.

    def clamp(self, deed):
        name, place = deed.name, deed.place
        is_spare = deed.field and self.pool.to_cut(place.pallet)  # The pallet has other work.
        if is_spare and self.shop.befalls("empty face"):
            if self.shop.befalls("booked as planned"):
                self.slip(Job(name, self.pool.lots[name.order].steps[name.operation], place))
            else:
                self.said[deed.field] = 0
            self.shop.clock.note(f"The operator leaves {place} empty")
            return
        if deed.field and name.count > 1 and self.shop.befalls("partly filled"):
            name = name._replace(count=self.chance.randrange(1, name.count))
            self.said[deed.field] = name.count
            self.shop.clock.note(f"The operator clamps only {name} on {place}")
        self.pool.clamp(name, place)

    def without_a_skipped_face(self, jobs):
        """Not beside an unnoticed slip: the minutes of two wrong faces can cancel, so that no link could tell."""
        has_a_slip = any(place.pallet == job.pallet for place in self.shop.slips for job in jobs)
        if len(jobs) < 2 or has_a_slip or not self.shop.befalls("skipped face"):
            return jobs
        job = self.chance.choice(jobs)
        self.shop.clock.note(f"The operator has the control skip {job}")
        if self.shop.befalls("booked as planned"):
            self.slip(job)
        elif (box := self.card.skip_boxes.get(job.place.face)) and not self.shop.befalls("late skip"):
            self.said["skip"] = box
        else:
            self.skipped = job
            self.slip(job)
        return [one for one in jobs if one is not job]

    def slip(self, job):
        self.shop.slips[job.place] = Slip(job, self.shop.clock.now)
        self.shop.clock.note(f"The operator will book {job} as planned")
