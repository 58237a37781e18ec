import csv

import pytest
from django.utils import timezone

from planning.calendar import WorkCalendar
from planning.models import OrderOperation
from planning.orders.inspections import switch_inspection
from planning.rulebook.saying import Refused
from shopfloor.floor.agenda import open_steps, sequence
from shopfloor.floor.floor import Floor
from shopfloor.floor.night.keyed import Line
from shopfloor.floor.night.rekeying import rekeying
from shopfloor.floor.night.unanswered import left_to_the_machines
from tests.bookings.floor import API, do, load_of, replan_asked, states, undo_last, work
from tests.shop import MONDAY, add_machine, at, make_released, mount, operation, plan_now
from tests.terminal.station import TERMINAL, Terminal, screen, words

LEAVING, MORNING = at("2027-01-11 22:00"), at("2027-01-12 06:00")


def listed(api):
    return api.get(f"{API}/pallet-list/").json()


def to_rekey(api):
    return [(one["action"], one["pallet"]) for one in listed(api)["rekey"]]


def hand_over(cell, api):
    shown = listed(api)
    assert api.post(f"{API}/bookings/list-handed-over/", {"version": shown["version"]}).status_code == 201
    plan_now(cell)
    return shown["lines"]


def work_until(cell, clock, end):
    for step in open_steps(cell).filter(start__lt=end):
        clock.move_to(max(step.start, timezone.now()))
        do(cell, "task", task=step.pk)


def order_on(cell, line):
    return cell.orders.get(number=line["order"])


@pytest.fixture
def evening(cell, clock):
    """At 19:00, six loads of 100 minutes for six pallets: one for the day, one to leave running, and four behind it."""
    clock.move_to(at("2027-01-11 19:00"))
    mount(cell, dict.fromkeys(range(1, 7), "A"))
    for number in "ABCDEF":
        make_released(cell, number, operations=[operation(minutes=100)])
    plan_now(cell)
    return cell


@pytest.mark.parametrize(
    ("method", "pallets", "machines"), [("stepwise", ["A"] * 7, 1), ("best", ["AA"] * 4, 1), ("best", ["A"] * 9, 2)]
)
def test_a_rush_order_gets_the_day_and_leaves_the_list_alone(cell, clock, api, method, pallets, machines):
    clock.move_to(at("2027-01-11 18:00"))
    type(cell).objects.update(method=method, pallet_places=9)
    cell.refresh_from_db()
    mount(cell, dict(enumerate(pallets, 1)))
    if machines > 1:
        add_machine(cell, "M2", ["T1"])
    for number in "ABC":
        make_released(cell, number, 2 * machines, [operation(minutes=100, setups=4)])
    plan_now(cell)
    keyed = hand_over(cell, api)
    make_released(cell, "RUSH", 6, [operation(minutes=45, setups=6)], cell_due=MONDAY, priority=50)

    for until in (at("2027-01-11 20:00"), LEAVING):
        plan = plan_now(cell).plan
        assert not [one for one in plan.loads if one.key.order == "RUSH" and one.end > LEAVING and one.start < MORNING]
        work_until(cell, clock, until)
        waiting = {load.pallet for load in cell.loads.filter(state="running")}
        shown = listed(api)
        assert shown["rekey"] == []
        assert [one for one in shown["lines"] if one["pallet"] not in waiting] == [
            one for one in keyed if one["pallet"] not in waiting
        ]

    assert len(keyed) >= 3
    assert {(one["pallet"], one["face"], one["order"]) for one in keyed} <= set(
        cell.loads.filter(state__in=["clamped", "running"]).values_list("pallet", "face", "order__number")
    )
    assert method != "best" or cell.loads.filter(order__number="RUSH", state__in=["machined", "done"]).exists()


def test_the_faces_of_a_trip_share_a_number_in_json_and_in_a_safe_csv(tombstones, clock, api):
    clock.move_to(at("2027-01-11 21:00"))
    make_released(tombstones, "=A", 8, [operation(minutes=100, setups=4, parts_per_load=2)])
    OrderOperation.objects.update(program="O10")
    plan_now(tombstones)

    shown, reply = listed(api), api.get(f"{API}/pallet-list/?format=csv")

    assert [(one["sequence"], one["face"]) for one in shown["lines"]] == [(1, "A"), (1, "B"), (2, "A"), (2, "B")]
    header, first, *others = csv.reader(reply.content.decode("utf-8-sig").splitlines())
    assert header == list(shown["lines"][0]) == "sequence machine pallet face program order item quantity".split()  # noqa: SIM905
    assert first == ["1", "M1", str(shown["lines"][0]["pallet"]), "A", "O10", "'=A", "I-=A", "2"]
    assert (len(others), reply["Pallet-List-Version"]) == (3, shown["version"])
    assert api.get(f"{API}/pallet-list/", headers={"Accept": "text/csv"}).content == reply.content


def test_the_sheet_fetches_only_raw_parts_and_names_what_must_not_run(cell, clock, api, signed_in):
    clock.move_to(at("2027-01-11 21:00"))
    mount(cell, dict.fromkeys(range(1, 7), "A"))
    half_made = make_released(cell, "HALF", operations=[operation(), operation("20", 120)])
    raw = make_released(cell, "RAW", 6, [operation(minutes=120, tools=["T5"], parts_per_load=3, setups=2)])
    unproven = make_released(cell, "NEW", operations=[operation(minutes=120)])
    raw.operations.update(material="Bar 40 × 80")
    work(half_made, "clamp start_load end_load unclamp")
    work(unproven, "clamp")
    work(raw, "clamp")
    plan_now(cell)
    unproven.operations.update(inspect_minutes=10)

    page, shown = screen(Terminal(signed_in("viewer")), "night/sheet/"), listed(api)

    assert sorted(one["order"] for one in shown["lines"]) == ["HALF", "RAW", "RAW"]
    assert [(one["order"], one["reason"]) for one in shown["do_not_run"]] == [
        ("NEW", "its first article has not passed")
    ]
    assert "NEW" in words(page.css_first("#do-not-run"))
    assert [words(cell) for cell in page.css("#raw-parts tbody tr > *")] == ["3", "I-RAW", "Bar 40 × 80", "RAW", "☐"]
    assert "T5Prepare, and put into pocket" in words(page.css_first("#tools"))


def test_the_sheets_times_close_up_where_the_plan_has_a_pallet_that_must_not_run(evening, api, signed_in):
    def times():
        page = screen(Terminal(signed_in("viewer")), "night/sheet/")
        return [words(cell) for cell in page.css(".turns td.nowrap")], words(page.css_first(".machine h2"))

    starts, stands = times()
    assert (len(starts), "runs through" in stands) == (5, False)
    order_on(evening, listed(api)["lines"][1]).operations.update(inspect_minutes=10)
    assert times()[0] == starts[:4]
    assert f"stands from {starts[4]}," in times()[1]


def test_a_stale_page_hands_over_the_list_that_it_showed(evening, api, signed_in):
    client, seen = signed_in("operator"), listed(api)
    file = client.get(f"{TERMINAL}night/sheet/{seen['version']}.csv").content
    do(evening, "pin", load=sequence(evening)[-1].load_id, place=3)
    plan_now(evening)
    do(evening, "clear", load=sequence(evening)[2].load_id)
    assert listed(api)["lines"] != seen["lines"]
    assert client.get(f"{TERMINAL}night/sheet/{seen['version']}.csv").content == file

    client.post(f"{TERMINAL}night/sheet/handed-over/", {"version": seen["version"]})

    for _ in range(2):
        assert (listed(api)["lines"], to_rekey(api)) == (seen["lines"], [])
        plan_now(evening)
    assert listed(api)["handed_over"]["who"] == "operator"


def test_a_load_that_drops_out_is_replaced_and_shown_until_the_new_list_is_keyed(evening, api, signed_in):
    keyed, terminal = hand_over(evening, api), Terminal(signed_in("operator"))
    make_released(evening, "MORE", operations=[operation(minutes=100)])
    do(evening, "material", order=keyed[2]["order"])
    assert to_rekey(api) == [("remove", keyed[2]["pallet"])]
    plan_now(evening)

    shown = listed(api)
    assert [one["order"] for one in shown["lines"] if one["order"] != "MORE"] == [
        one["order"] for one in keyed if one != keyed[2]
    ]
    assert len(shown["lines"]) == len(keyed)
    for path in ("", "night/", "night/sheet/"):
        assert shown["rekey"][0]["text"] in words(screen(terminal, path).css_first("#rekey"))

    assert (hand_over(evening, api), to_rekey(api)) == (shown["lines"], [])
    undo_last(evening)
    plan_now(evening)
    assert listed(api)["rekey"] == shown["rekey"]


def test_a_pallet_that_is_cut_by_day_or_a_part_on_another_pallet_is_to_be_rekeyed(evening, clock, api):
    *_, moved, early = hand_over(evening, api)
    free = ({*range(1, 7)} - {one["pallet"] for one in listed(api)["lines"]}).pop()
    do(evening, "work", kind="clamp", load=load_of(order_on(evening, early)).pk, pallet=early["pallet"])
    work(order_on(evening, early), "start_load")
    assert to_rekey(api) == [("remove", early["pallet"])]

    do(evening, "work", kind="clamp", load=load_of(order_on(evening, moved)).pk, pallet=free)

    assert to_rekey(api) == [("remove", moved["pallet"]), ("remove", early["pallet"]), ("add", free)]


def test_a_face_that_is_skipped_leaves_the_list_with_its_pallet(tombstones, clock, api):
    clock.move_to(at("2027-01-11 21:00"))
    make_released(tombstones, "A", 4, [operation(minutes=100, setups=4)])
    plan_now(tombstones)
    keyed = hand_over(tombstones, api)
    for step in open_steps(tombstones).filter(kind="clamp"):
        do(tombstones, "task", task=step.pk, strict=True)
    skipped, cut = tombstones.loads.filter(pallet=keyed[0]["pallet"]).order_by("face")
    do(tombstones, "work", kind="start_load", load=cut.pk, skip=[skipped.pk])
    plan_now(tombstones)

    assert (listed(api)["lines"], to_rekey(api)) == (keyed[2:], [])
    clock.move_to(at("2027-01-11 22:20"))
    do(tombstones, "work", kind="end_load", load=cut.pk)
    clock.move_to(MORNING)
    do(tombstones, "confirm-night")
    assert states([cut, skipped]) == ["machined", "clamped"]


def test_the_morning_asks_about_a_face_that_was_loaded_and_never_keyed(tombstones, clock, api):
    clock.move_to(at("2027-01-11 21:30"))
    keyed = make_released(tombstones, "A", operations=[operation(minutes=100)])
    work(keyed, "clamp")
    plan_now(tombstones)
    [line] = hand_over(tombstones, api)
    further = load_of(make_released(tombstones, "B"))
    do(tombstones, "work", kind="clamp", load=further.pk, pallet=line["pallet"])
    plan_now(tombstones)
    clock.move_to(MORNING)

    with pytest.raises(Refused, match="Say what became of"):
        do(tombstones, "confirm-night")


def test_a_keyed_pallet_that_loses_its_clearance_at_night_is_told_of_and_keeps_its_time(evening, clock, api, signed_in):
    keyed = hand_over(evening, api)
    work_until(evening, clock, LEAVING)
    clock.move_to(at("2027-01-11 22:40"))
    switch_inspection(evening, "planner", order_on(evening, keyed[2]), "10", 20)
    plan_now(evening)
    assert f"Remove pallet {keyed[2]['pallet']}." in signed_in("planner").get("/cells/C1/plan/").text

    clock.move_to(MORNING)
    trips = left_to_the_machines(Floor(evening), WorkCalendar.of(evening), MORNING)
    assert [one.expected for one in trips] == ["made", "made", "unknown", "made", "made"]
    assert [one.start for one in trips[1:]] == [one.end for one in trips[:-1]]


def test_a_machine_that_is_down_all_night_has_nothing_to_key(evening, clock, api, signed_in):
    keyed = hand_over(evening, api)
    work_until(evening, clock, at("2027-01-11 19:30"))
    do(evening, "machine-down", minutes=24 * 60)
    plan_now(evening)

    assert to_rekey(api) == [("remove", one["pallet"]) for one in keyed]
    assert "stands through" in words(screen(Terminal(signed_in("viewer")), "night/sheet/").css_first(".machine h2"))


def test_a_late_day_loses_only_what_cannot_be_clamped_in_time(evening, clock, api):
    keyed = hand_over(evening, api)
    clock.move_to(at("2027-01-11 21:25"))
    plan_now(evening)

    lines, lost = listed(api)["lines"], to_rekey(api)
    assert len(lines) >= 2
    assert [one["order"] for one in lines] == [one["order"] for one in keyed if ("remove", one["pallet"]) not in lost]
    assert {action for action, _ in lost} == {"remove"}


def test_a_reload_that_a_plan_has_given_up_on_keeps_its_place_on_the_list(cell, clock, api):
    clock.move_to(at("2027-01-11 20:25"))
    mount(cell, {1: "A"})
    make_released(cell, "A", 2, [operation(minutes=60)])
    plan_now(cell)
    work_until(cell, clock, at("2027-01-11 21:35"))
    clock.move_to(at("2027-01-11 21:35"))
    do(cell, "work", kind="end_load", load=cell.loads.get(state="running").pk)
    keyed = hand_over(cell, api)
    card = [step.pk for step in open_steps(cell).filter(kind__in=["unclamp", "clamp"])[:2]]
    clock.move_to(at("2027-01-11 21:46"))
    plan_now(cell)
    assert to_rekey(api) == [("remove", 1)]

    do(cell, "task", tasks=card, strict=True)

    assert replan_asked(cell)
    plan_now(cell)
    assert (listed(api)["lines"], to_rekey(api)) == (keyed, [])


def test_a_list_that_only_slips_into_the_morning_stays_as_it_is(evening, clock, api):
    keyed = hand_over(evening, api)
    work_until(evening, clock, LEAVING)
    do(evening, "running-late", load=evening.loads.get(state="running").pk, minutes=240)

    assert max(one.start for one in plan_now(evening).plan.loads) > MORNING
    assert (listed(api)["lines"], to_rekey(api)) == (keyed[1:], [])


def test_the_list_of_a_machine_that_breaks_down_moves_to_another(cell, clock, api):
    clock.move_to(at("2027-01-11 21:00"))
    add_machine(cell, "M2", ["T1"])
    for number, fixture in zip("ABCD", "AABB", strict=True):
        make_released(cell, number, operations=[operation(minutes=100, fixture=fixture)])
    plan_now(cell)
    keyed = hand_over(cell, api)

    do(cell, "machine-down", machine="M1", minutes=24 * 60)
    plan_now(cell)

    assert sorted(to_rekey(api)) == sorted(("move", one["pallet"]) for one in keyed if one["machine"] == "M1") != []


def test_the_morning_goes_by_what_was_keyed_and_frees_the_plan(evening, clock, api):
    keyed = hand_over(evening, api)
    work_until(evening, clock, LEAVING)
    extra = make_released(evening, "EXTRA", operations=[operation(minutes=20)], cell_due=MONDAY, priority=50)
    work(extra, "clamp")
    do(evening, "night", load=load_of(extra).pk)
    plan_now(evening)
    assert to_rekey(api) == [("add", load_of(extra).pallet)]
    clock.move_to(at("2027-01-12 01:00"))
    assert keyed[1]["order"] not in [one["order"] for one in listed(api)["lines"]]
    clock.move_to(at("2027-01-12 06:00"))

    do(evening, "confirm-night")

    assert states([load_of(extra)]) == ["clamped"]
    started = evening.loads.filter(order__number__in=[one["order"] for one in keyed]).order_by("started_at")
    assert [load.pallet for load in started.exclude(started_at=None)] == [one["pallet"] for one in keyed]
    assert (listed(api)["handed_over"], plan_now(evening).problem.keyed) == (None, None)


def test_what_cannot_be_handed_over_or_taken_back_is_refused(evening, clock, api):
    def refusal(name, **body):
        return api.post(f"{API}/bookings/list-{name}/", body).json().get("code")

    version = listed(api)["version"]
    assert (refusal("taken-back"), refusal("handed-over", version="NONE")) == ("not_handed_over", "unknown_list")
    hand_over(evening, api)
    clock.move_to(at("2027-01-11 19:01"))
    assert (refusal("handed-over", version=version), refusal("taken-back")) == ("handed_over_already", None)
    assert plan_now(evening).problem.keyed is None
    clock.move_to(at("2027-01-12 14:00"))
    assert refusal("handed-over", version=version) == "list_outdated"


def test_rekeying_takes_the_fewest_lines(cell):
    def lines(*trips):
        faces = ((turn, int(trip[0]), face) for turn, trip in enumerate(trips, 1) for face in trip[1:])
        return [Line(turn, 1, pallet, face, "O1", "W1", "I", 2, 0) for turn, pallet, face in faces]

    changes = rekeying(lines("1A", "2AB", "3A", "4A", "5A"), lines("2A", "3A", "6B", "4A", "1A"), cell.machines)

    assert [one.text for one in changes] == [
        "Remove pallet 5.",
        "Remove face B of pallet 2.",
        "Add pallet 6 after pallet 3: face B, program O1, 2 × I of order W1.",
        "Move pallet 1: it comes after pallet 4.",
    ]


def test_the_sheet_names_the_broken_tool_that_keeps_a_pallet_off_the_list(cell, clock, api):
    clock.move_to(at("2027-01-11 21:00"))
    work(make_released(cell, "A", operations=[operation(minutes=100)]), "clamp")
    cell.tools.filter(code="T1").update(out_of_service=True)
    plan_now(cell)
    assert [one["reason"] for one in listed(api)["do_not_run"]] == ["Tool T1 is out of service"]
