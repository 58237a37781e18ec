"""The shop's clock, with what is due to happen by itself."""

import heapq
from datetime import timedelta
from itertools import count
from zoneinfo import ZoneInfo

from tests.shop import ZONE

ZONE_INFO = ZoneInfo(ZONE)


class Clock:
    def __init__(self, traveller, start):
        self.traveller, self.now, self.due, self.turn = traveller, start, [], count()
        self.diary, self.after_each = [], lambda: None
        traveller.move_to(start)

    def note(self, text):
        self.diary.append(f"{self.now.astimezone(ZONE_INFO):%a %d %H:%M:%S} {text}")

    def at(self, moment, happen):
        heapq.heappush(self.due, (moment, next(self.turn), happen))

    def after(self, minutes, happen):
        self.at(self.now + timedelta(seconds=round(60 * minutes)), happen)

    def pass_to(self, moment):
        while self.due and self.due[0][0] <= moment:
            at, _, happen = heapq.heappop(self.due)
            self.move_to(at)
            happen()
            self.after_each()
        self.move_to(moment)

    def wait(self, minutes):
        self.pass_to(self.now + timedelta(seconds=round(60 * minutes)))

    def move_to(self, moment):
        self.now = max(self.now, moment)
        self.traveller.move_to(self.now)
