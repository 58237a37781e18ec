"""The worked example on a site of real processes, as its users reach it."""

from django.urls import reverse

from tests.operations.processes import eventually

API = "/api/v1/cells/EXAMPLE/"
FURNISH = """
from planning.models import Cell, Order
from shopfloor.demo.site import create_demo
from shopfloor.demo import history
history.LENGTH /= 4
print(create_demo())
Cell.objects.update(search_seconds=0.2, method="due-date")
from shopfloor.models import PlanRun
PlanRun.objects.all().delete()
Order.objects.exclude(cell__code="EXAMPLE").filter(status="released").update(status="finished")
"""


class Example:
    def __init__(self, site, token):
        self.api = site.visitor().with_token(token)
        self.operator = site.visitor().signed_in("operator")

    def ask_for_plan(self, method="due-date"):
        answer = self.api.post(f"{API}plans/", json={"method": method})
        assert answer.status_code == 202, answer.text
        return answer.json()["id"]

    def run(self, number):
        return self.api.get(f"{API}plans/{number}/").json()

    def outcome(self, number):
        eventually(lambda: self.run(number)["status"] not in ("queued", "running"))
        return self.run(number)["status"]

    def settle(self):
        def open_runs():
            return [run for run in self.api.get(f"{API}plans/").json()["results"] if not run["finished_at"]]

        eventually(lambda: not open_runs())

    def plan(self):
        return self.api.get(f"{API}plans/current/").json()

    def book_next_task(self):
        task = next(task for task in self.plan()["tasks"] if not task["done"])
        answer = self.api.post(f"{API}bookings/", json={"task": task["id"]})
        assert answer.status_code == 201, answer.text

    def bookings(self):
        return self.api.get(f"{API}bookings/").json()["results"]

    def terminal(self):
        return self.operator.get(reverse("terminal", args=["EXAMPLE"]))

    def health(self):
        answer = self.api.get("/healthz")
        assert (answer.status_code == 200) == (answer.json()["status"] == "ok")
        return answer.json()
