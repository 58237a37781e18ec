"""The ERP, which sends orders and polls the events, and the planner, who releases and changes them."""

from datetime import timedelta

from rest_framework.test import APIClient

from tests.true_shop.things import Lot, Step, require

HOURS_AHEAD = 26  # Of work that is kept released, for each machine.
TOOL_SPELLINGS = ("T{}", "{}", "t{:03}")


class Office:
    def __init__(self, shop, planner):
        self.shop, self.chance, self.lots = shop, shop.chance, shop.pool.lots
        self.client, self.events = APIClient(), {}
        self.held = []
        self.client.force_authenticate(planner)

    def call(self, method, path, body=None, may_refuse=False, client=None):
        address = f"/api/v1/cells/{self.shop.cell.code}/{path}"
        answer = getattr(client or self.client, method)(address, body, format="json")
        is_refused = may_refuse and answer.status_code == 409
        require(answer.status_code < 300 or is_refused, "refused", f"{method} {path}: {answer.text[:300]}")
        return None if is_refused else answer.json()

    def poll(self):
        """As a poller that knows no more than the manual: it stores events, and drops what is undone."""
        more = True
        while more:
            page = self.call("get", f"events/?after={max(self.events, default=0)}")
            for event in page["results"]:
                self.events[event["id"]] = event
                if event["kind"] == "undone":
                    require(self.events[event["undoes"]], "feed", f"event {event['undoes']} is undone twice")
                    self.events[event["undoes"]] = None
            more = page["more"]

    def standing(self, lot, kind):
        return [one for one in self.events.values() if one and (one["order"], one["kind"]) == (lot.number, kind)]

    def hold(self, order):
        """Until the next morning."""
        self.held.append(order)
        self.call("patch", f"orders/{order}/", {"held": True})
        self.shop.clock.note(f"The planner holds {order}")

    def morning(self):
        while self.held:
            self.call("patch", f"orders/{self.held.pop()}/", {"held": False}, may_refuse=True)
        in_work = [lot for lot in self.lots.values() if not lot.is_through]
        if in_work and self.shop.befalls("quantity"):
            self.change_quantity(self.chance.choice(in_work))
        for lot in in_work[:1]:
            told = self.send_routing(lot, "{:04}", "{}")["summary"]
            require(told == "1 unchanged.", "routing", f"The same routing of {lot.number} gives: {told}")
        while self.hours_released() < HOURS_AHEAD * len(self.shop.machines):
            self.order()
        due = str(self.shop.clock.now.date() + timedelta(days=7))
        rows = [
            {"order": one, "item": lot.item, "quantity": lot.quantity, "due": due} for one, lot in self.lots.items()
        ]
        if new := [row for row in rows if not self.lots[row["order"]].released]:
            self.call("post", "imports/orders/?partial=1", new)
        if waiting := [lot for lot in self.lots.values() if lot.released < lot.quantity]:
            self.release(waiting)
        self.shop.server.work()

    def hours_released(self):
        steps = ((lot, step) for lot in self.lots.values() if not lot.is_through for step in lot.steps.values())
        return sum(
            (lot.quantity - sum(one.count for one in lot.made if one.operation == step.code))
            * (step.minutes / step.parts_per_load / 60)
            for lot, step in steps
        )

    def order(self):
        number = len(self.lots) + 1
        draw = self.shop.tombstones.draw_order if self.shop.tombstones else self.draw_order
        lot = self.lots[f"W{number}"] = Lot(f"W{number}", *draw(number, sorted(self.shop.lives)))
        if self.shop.inspector:
            same = next(one for one in self.lots.values() if one.item == lot.item)
            inspected = {code: self.shop.inspector.with_inspection(step) for code, step in lot.steps.items()}
            lot.steps = inspected if same is lot else same.steps
        self.send_routing(lot, "{}", TOOL_SPELLINGS[number % len(TOOL_SPELLINGS)])

    def draw_order(self, number, tools):
        chance = self.chance
        steps = {
            code: Step(
                code,
                minutes := chance.randrange(100, 340, 10),
                chance.choice(sorted(set(self.shop.pool.fixtures.values()))),
                dict.fromkeys(chance.sample(tools, 2), minutes // 3),
                f"O{100 * number + place}",
                chance.choice([1, 1, 2]),
                chance.choice([1, 2]) if self.shop.tells_pallets_apart else 1,
            )
            for place, code in enumerate(["10", "20"][: chance.choice([1, 1, 2])], 1)
        }
        return f"W{number}", chance.randint(1, 4), steps

    def send_faces(self):
        rows = [{**place._asdict(), "fixture": fixture} for place, fixture in self.shop.pool.fixtures.items()]
        self.call("post", "imports/fixtures/", rows)

    def send_routing(self, lot, operation, tool):
        """With its numbers spelt in that way."""
        rows = [
            {
                "item": lot.item,
                "operation": operation.format(int(one.code)),
                "tools": list(wear := {tool.format(int(name[1:])): minutes for name, minutes in one.wear.items()}),
                "cutting_minutes": wear,
                **{name: getattr(one, name) for name in ("fixture", "program", "parts_per_load", "setups")},
                "minutes": minutes,
                **({} if one.inspect_minutes is None else {"inspect_minutes": one.inspect_minutes}),
                **({"machines": machine} if one.slower else {}),
            }
            for one in lot.steps.values()
            for machine, minutes in [("", one.minutes), *one.slower]
        ]
        return self.call("post", "imports/routings/", rows)

    def release(self, lots):
        """Now and then only the first part of a lot."""
        in_part = [lot for lot in lots if not lot.released and lot.quantity > 2 and self.chance.random() < 0.2]
        parts = [{"order": lot.number, "quantity": 2} for lot in in_part]
        self.call("post", "release/", {"orders": [lot.number for lot in lots], "parts": parts, "past_limit": True})
        for lot in lots:
            lot.released = 2 if lot in in_part else lot.quantity
        self.shop.clock.note(f"The planner releases {[(lot.number, lot.released) for lot in lots]}")

    def change_quantity(self, lot):
        if lot.is_in_doubt:  # Parts carry no numbers here, so nobody could tell whether those have left.
            return
        quantity = max(1, lot.quantity + self.chance.choice([-2, -1, 1, 2]))
        if self.call("patch", f"orders/{lot.number}/", {"quantity": quantity}, may_refuse=True):
            self.shop.clock.note(f"The planner changes {lot.number} from {lot.quantity} to {quantity}")
            lot.released = quantity if lot.released == lot.quantity else min(lot.released, quantity)
            lot.quantity = quantity
