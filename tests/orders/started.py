"""An order with parts at every stage, made by real bookings."""

from tests.release.morning import API


def book(api, load, *kinds):
    for kind in kinds:
        answer = api.post(f"{API}bookings/work/", {"kind": kind, "load": load.pk})
        assert answer.status_code == 201, answer.text


def load_of(order, operation, part):
    return order.loads.get(operation__code=operation, part=part)


def make(api, order, operation, *parts):
    for part in parts:
        book(api, load_of(order, operation, part), "clamp", "start_load", "end_load", "unclamp")


def make_the_rest(api, order):
    left = order.loads.exclude(state__in=["done", "cancelled"])
    while (
        load := left.exclude(state="waiting").order_by("-state").first() or left.order_by("operation__position").first()
    ):
        steps = ["clamp", "start_load", "end_load", "unclamp"]
        book(api, load, *steps[["waiting", "clamped", "running", "machined"].index(load.state) :])


def waiting(order):
    loads = order.loads.filter(state="waiting").order_by("operation__position", "part")
    return [(load.operation.code, *load.parts) for load in loads]


def events(cell, *kinds):
    return [(event.kind, event.details["quantity"]) for event in cell.events.filter(kind__in=kinds)]
