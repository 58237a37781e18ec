import pytest

from planning.rulebook.saying import Refused
from shopfloor.models import Booking
from tests.bookings.floor import API, do, feed, load_of, magazine, replan_asked, step, work
from tests.shop import at, make_released, operation, plan_now


def book_by_api(api, task, **headers):
    return api.post(f"{API}/bookings/", {"task": task}, headers=headers)


@pytest.mark.long
def test_booking_only_the_listed_tasks_in_order_gets_through_the_whole_plan(example, api):
    plan_now(example)
    plan = api.get("/api/v1/cells/EXAMPLE/plans/current/").json()
    expected = set(magazine(example))

    for task in plan["tasks"]:
        reply = api.post("/api/v1/cells/EXAMPLE/bookings/", {"task": task["id"]})
        assert reply.status_code == 201, reply.json()
        expected -= set(task.get("remove", ()))
        if task["kind"] == "change_tool":
            expected.add(task["insert"])
        assert set(magazine(example)) == expected

    assert {(order.status, order.good - order.quantity) for order in example.orders.all()} == {("finished", 0)}
    assert feed(example).count("load_done") == len(plan["loads"])
    assert feed(example).count("started") == feed(example).count("finished") == 11
    assert not replan_asked(example)
    after = api.get("/api/v1/cells/EXAMPLE/plans/current/").json()
    assert all(entry["done"] for entry in after["tasks"] + after["loads"])


def test_wear_is_right_when_starts_and_ends_are_only_implied(cell, api):
    cell.tools.filter(code="T1").update(life_minutes=100)
    make_released(cell, "A", 3, [operation(tool_minutes={"T1": 40})])
    plan_now(cell)

    tasks = api.get(f"{API}/plans/current/").json()["tasks"]
    assert {book_by_api(api, task["id"]).status_code for task in tasks} == {201}

    assert [task["kind"] for task in tasks].count("refurbish_tool") == 1
    assert cell.magazine.get(tool__code="T1").life_left == 60


def test_a_double_tap_counts_once_however_long_apart(cell, api, clock):
    make_released(cell, "A", 2)
    plan_now(cell)
    task = step(cell, "clamp").pk

    first = book_by_api(api, task)
    clock.shift(600)
    second = book_by_api(api, task)

    assert (first.status_code, second.status_code) == (201, 200)
    assert first.json() == second.json()
    assert cell.loads.filter(state="clamped").count() == cell.bookings.count() == 1


def test_a_retried_request_gets_its_first_answer_even_after_an_undo(cell, api):
    make_released(cell, "A")
    plan_now(cell)
    task = step(cell, "clamp").pk
    first = book_by_api(api, task, **{"Idempotency-Key": "k"}).json()
    api.post(f"{API}/bookings/{first['id']}/undo/")

    again = book_by_api(api, task, **{"Idempotency-Key": "k"})

    assert (again.status_code, again.json()["id"]) == (200, first["id"])
    assert cell.loads.get().state == "waiting"


def test_a_key_cannot_be_used_for_another_task(cell, api):
    make_released(cell, "A")
    plan_now(cell)
    book_by_api(api, step(cell, "clamp").pk, **{"Idempotency-Key": "k"})

    reply = book_by_api(api, step(cell, "start_load").pk, **{"Idempotency-Key": "k"})

    assert (reply.status_code, reply.json()["code"]) == (409, "key_reused")
    assert cell.loads.get().state == "clamped"


def test_a_task_of_an_older_plan_is_accepted_where_the_new_one_has_the_same_work(cell, clock):
    make_released(cell, "A", operations=[operation(tools=["T3"])])
    plan_now(cell)
    old = step(cell, "prepare_tool").pk
    plan_now(cell)
    new = step(cell, "prepare_tool").pk

    booking = do(cell, "task", task=old)
    clock.shift(60)

    assert do(cell, "task", task=new) == do(cell, "task", task=old) == booking
    assert cell.prepared_tools.count() == 1


def test_a_stale_screen_cannot_book_work_that_the_new_plan_has_dropped(cell, api):
    make_released(cell, "A")
    plan_now(cell)
    stale = step(cell, "clamp").pk
    do(cell, "material", order="A")
    plan_now(cell)

    reply = book_by_api(api, stale)

    assert (reply.status_code, reply.json()["detail"]) == (409, "The plan has changed. Order A: material is missing.")


def test_a_stale_screen_cannot_put_a_tool_where_the_new_plan_does_not(cell):
    cell.prepare_tool_minutes = 0
    cell.save()
    make_released(cell, "A", operations=[operation(tools=["T3"])])
    plan_now(cell)
    stale = step(cell, "change_tool")
    do(cell, "put-tool", tool="T4", pocket=stale.pocket)
    plan_now(cell)

    with pytest.raises(Refused, match=r"The plan has changed\. Tool T4 is in the way"):
        do(cell, "task", task=stale.pk)


def test_another_cells_task_is_unknown(cell, example, api):
    plan_now(example, "due-date")

    assert book_by_api(api, step(example, "clamp").pk).json()["code"] == "unknown_task"


def test_an_unclamp_implies_no_run_where_a_tool_was_never_loaded(cell):
    order = make_released(cell, "A", operations=[operation(tools=["T3"])])
    plan_now(cell)
    work(order, "clamp")

    with pytest.raises(Refused, match="Tool T3 is not in the magazine"):
        do(cell, "task", task=step(cell, "unclamp").pk)

    assert load_of(order).state == "clamped"


def test_a_strict_booking_implies_nothing(cell):
    order = make_released(cell, "A")
    plan_now(cell)
    work(order, "clamp start_load")

    with pytest.raises(Refused, match="is being cut"):
        do(cell, "task", task=step(cell, "unclamp").pk, strict=True)


def test_an_implied_run_is_booked_at_its_planned_time(cell, clock):
    order = make_released(cell, "A")
    plan_now(cell)
    work(order, "clamp")
    clock.move_to(at("2027-01-11 09:20"))

    booking = do(cell, "task", task=step(cell, "unclamp").pk)

    implied = dict(booking.implied.values_list("kind", "at"))
    assert implied == {"start_load": at("2027-01-11 08:10"), "end_load": at("2027-01-11 09:10")}


def test_a_booking_at_ten_to_six_belongs_to_the_night_that_began_yesterday(cell, clock):
    order = make_released(cell, "A")
    clock.move_to(at("2027-01-12 05:50"))

    booking = work(order, "clamp")

    assert (str(booking.shift_day), booking.shift_name) == ("2027-01-11", "night")


def test_a_booking_outlives_its_plan(cell, api):
    make_released(cell, "A")
    plan_now(cell)
    task = step(cell, "clamp")
    do(cell, "task", task=task.pk)

    cell.plan_runs.all().delete()

    kept = Booking.objects.values_list("order", "operation", "part", "planned_at", "who").get()
    assert kept == ("A", "10", 1, task.end, "operator")
    assert book_by_api(api, task.pk, **{"Idempotency-Key": "late"}).status_code == 200
