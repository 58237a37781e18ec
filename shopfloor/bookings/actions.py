"""Everything that can be booked, by its name at the terminal and in the API, with what it is given."""

from typing import Any, NamedTuple

from rest_framework import serializers
from rest_framework.fields import empty

from planning.models.fields import FACE_LENGTH, ID_LENGTH, TEXT_LENGTH
from planning.web.api.fields import MomentField
from shopfloor.bookings import choices
from shopfloor.bookings.book import Action
from shopfloor.bookings.disturbances import breakdowns, corrections, quality, shortages, stops
from shopfloor.bookings.routine import articles, work
from shopfloor.bookings.routine.answers import ANSWERS, answer
from shopfloor.bookings.routine.asked_tasks import NEXT_WORK
from shopfloor.bookings.routine.finishing import finish_order
from shopfloor.bookings.routine.handing_over import hand_over_list, take_list_back
from shopfloor.bookings.routine.morning import confirm_night
from shopfloor.bookings.routine.scans import scan

LARGEST_ID = 2**53
YEAR_MINUTES = 365 * 24 * 60
MOST_TASKS = 200
MOST_OF_A_NIGHT = 1000  # Loads.
LONGEST_ABSENCE = 90  # Minutes. From two hours on, plans would take it for a night.


def row_id(**options: bool) -> serializers.IntegerField:
    return serializers.IntegerField(min_value=1, max_value=LARGEST_ID, **options)  # type: ignore[arg-type]


def code() -> serializers.CharField:
    return serializers.CharField(max_length=ID_LENGTH)


def place_number(help_text: str) -> serializers.IntegerField:
    return serializers.IntegerField(min_value=1, max_value=9999, required=False, help_text=help_text)


def face_name() -> serializers.CharField:
    return serializers.CharField(max_length=FACE_LENGTH, required=False, allow_blank=True, help_text="Of that pallet.")


def skipped_loads() -> serializers.ListField:
    help_text = "Of a start or an end: the loads that stay clamped and uncut, for their pallet's next trip."
    return serializers.ListField(child=row_id(), required=False, max_length=100, help_text=help_text)


def confirmation() -> serializers.BooleanField:
    return serializers.BooleanField(required=False, help_text="It was done, though it should wait for a first article.")


class ByLoad(serializers.DictField):
    def to_internal_value(self, data: Any) -> dict[str, Any]:
        values = super().to_internal_value(data)
        if not all(key.isascii() and key.isdigit() and len(key) < 16 for key in values):
            raise serializers.ValidationError("Each key must be the id of a load.")
        return {str(int(key)): value for key, value in values.items()}


class Minutes(serializers.FloatField):
    def to_internal_value(self, data: float | int | str) -> float:
        minutes = super().to_internal_value(data)
        if minutes != minutes:  # NaN passes every bound.
            self.fail("invalid")
        return minutes


class OnMachine(serializers.Serializer):
    machine = serializers.CharField(max_length=ID_LENGTH, required=False, help_text="Where the cell has several.")


class WithReason(serializers.Serializer):
    reason = serializers.CharField(max_length=TEXT_LENGTH, required=False, allow_blank=True)


class TaskDone(WithReason):
    task = row_id(required=False)
    tasks = serializers.ListField(
        child=row_id(),
        required=False,
        min_length=1,
        max_length=MOST_TASKS,
        help_text="In place of `task`: all or none.",
    )
    pallet = place_number("Of a clamp; by default the plan's, or another that is free and has the fixture.")
    face = face_name()
    quantities = ByLoad(
        child=serializers.IntegerField(min_value=0, max_value=LARGEST_ID),
        required=False,
        help_text="By a load's id, its parts, if fewer were clamped. With 0, its pallet goes with that face empty.",
    )
    skip = skipped_loads()
    strict = serializers.BooleanField(default=False, help_text="Refuse rather than imply a start, an end or a move.")
    anyway = serializers.BooleanField(required=False, help_text="It has been done, even if the plan has changed since.")
    confirmed = confirmation()

    def validate(self, values: dict[str, Any]) -> dict[str, Any]:
        if ("task" in values) == ("tasks" in values):
            raise serializers.ValidationError({"task": "Give either this or a list of tasks."}, "required")
        return values


class LoadWork(WithReason, OnMachine):
    kind = serializers.ChoiceField([str(kind) for kind in NEXT_WORK.values()])
    load = row_id()
    pallet = place_number("Of a clamp; by default the plan's, or another that is free and has the fixture.")
    face = face_name()
    quantity = serializers.IntegerField(min_value=1, required=False, help_text="Of a clamp with fewer parts.")
    skip = skipped_loads()
    anyway = serializers.BooleanField(required=False, help_text="It is finished, though its machine stopped short.")
    confirmed = confirmation()


class Scan(serializers.Serializer):
    code = serializers.CharField(max_length=TEXT_LENGTH)
    confirmed = serializers.BooleanField(required=False, help_text="Book it even if it says more than is likely.")
    kind = serializers.ChoiceField(
        [str(kind) for kind in NEXT_WORK.values()],
        required=False,
        help_text="Refuse if it would book another step. A confirmed `unclamp` of a named `load` implies its cut.",
    )
    load = row_id(required=False)


class FinishOrder(serializers.Serializer):
    order = code()
    unbooked = serializers.BooleanField(default=False, help_text="Loads that are not known to be cut count as made.")
    named = serializers.CharField(max_length=TEXT_LENGTH, required=False, help_text="For the terminal's own question.")


class ConfirmNight(WithReason):
    made = serializers.ListField(child=row_id(), required=False, max_length=MOST_OF_A_NIGHT)
    running = row_id(required=False, allow_null=True)
    also_running = serializers.ListField(child=row_id(), required=False, max_length=MOST_OF_A_NIGHT)
    stopped = serializers.ListField(child=row_id(), required=False, max_length=MOST_OF_A_NIGHT)
    not_run = serializers.ListField(
        child=row_id(),
        required=False,
        max_length=MOST_OF_A_NIGHT,
        help_text="With it, loads that no list names stay unconfirmed.",
    )
    preset = serializers.ListField(
        child=row_id(),
        required=False,
        max_length=MOST_OF_A_NIGHT,
        help_text="Refuse if one of these has come into doubt.",
    )
    cut_on = serializers.DictField(
        child=code(), required=False, help_text="By a load's id, its machine, where that was not the one listed."
    )


class Answer(serializers.Serializer):
    run = row_id()
    answer = serializers.ChoiceField(ANSWERS)
    load = row_id(required=False)


class ListHandedOver(serializers.Serializer):
    version = serializers.CharField(max_length=ID_LENGTH, help_text="Of the pallet list that was keyed.")


class ListTakenBack(serializers.Serializer):
    pass


class NamedTool(serializers.Serializer):
    tool = code()


class NamedCopy(NamedTool, OnMachine):
    copy = place_number("One of its sister copies, from 1 as the magazine lists them.")
    pocket = place_number("Names a copy by its pocket.")


class PutTool(NamedCopy):
    tool = serializers.CharField(max_length=TEXT_LENGTH, help_text='Or one copy: by its own number, or "T1, copy 2".')
    pocket = place_number("By default the one that it is known to be in, if any.")
    life_left = Minutes(min_value=0, max_value=20_000_000, required=False, help_text="Of `copy`, or else of all.")
    life_shown = Minutes(required=False, help_text="What your screen showed. If that has changed, it is refused.")


class ToolBroken(NamedCopy, WithReason):
    replacement = serializers.BooleanField(default=True)
    stop = serializers.BooleanField(required=False, allow_null=True, help_text="False lets the running load cut on.")


class Away(WithReason):
    minutes = serializers.IntegerField(min_value=1, max_value=LONGEST_ABSENCE, default=30)


class Back(serializers.Serializer):
    operator = serializers.CharField(max_length=TEXT_LENGTH, required=False)


class MachineDown(WithReason, OnMachine):
    minutes = serializers.IntegerField(min_value=1, max_value=YEAR_MINUTES, default=60)
    until = serializers.DateTimeField(required=False)


class FixturesOut(WithReason):
    fixture = code()
    out = serializers.IntegerField(min_value=0, max_value=100, default=1)
    pallet = place_number("The one that goes out of service, or with a lower `out` comes back.")
    face = face_name()
    out_shown = serializers.IntegerField(required=False, help_text="With `pallet`: then no other pallet changes.")


class OrderReadiness(WithReason):
    order = code()
    ready = serializers.BooleanField(default=False)


class Material(OrderReadiness):
    ready_at = MomentField(required=False, allow_null=True, help_text="When it comes, if that is known.")


class NamedOperation(serializers.Serializer):
    order = code()
    operation = code()


class FirstRun(NamedOperation):
    proven = serializers.BooleanField(default=False)


class Verdict(serializers.BooleanField):
    default_empty_html = empty  # A form that leaves it out has not said "no".


class FirstArticle(NamedOperation):
    passed = Verdict()
    note = serializers.CharField(max_length=TEXT_LENGTH, required=False, allow_blank=True)
    load = serializers.IntegerField(
        min_value=1, max_value=LARGEST_ID, required=False, help_text="Refuse if the article is no longer this one."
    )


class AnotherTry(NamedOperation, WithReason):
    pass


class HeldParts(WithReason):
    order = code()
    decision = serializers.ChoiceField(articles.DECISIONS)
    parts = serializers.ListField(
        child=row_id(), required=False, min_length=1, help_text="By default all that are held."
    )
    minutes = Minutes(min_value=0.1, max_value=10_000, required=False, help_text="Of a rework.")


class Scrap(WithReason):
    order = code()
    part = row_id()


class Rework(Scrap):
    minutes = Minutes(min_value=0.1, max_value=10_000, required=False)


class NamedLoad(serializers.Serializer):
    load = row_id()


class LoadWithReason(NamedLoad, WithReason):
    pass


class StoppedLoad(NamedLoad):
    decision = serializers.ChoiceField(stops.DECISIONS)
    others = ByLoad(child=serializers.ChoiceField(stops.DECISIONS), required=False, help_text="By a load's id.")


class Interrupt(LoadWithReason):
    faces = ByLoad(
        child=serializers.ChoiceField(stops.DECISIONS), required=False, help_text="By a load's id, how its face stands."
    )


class RunningLate(LoadWithReason):
    minutes = serializers.IntegerField(min_value=1, max_value=10_000)


class NamedChoice(NamedLoad):
    whole_trip = serializers.BooleanField(required=False, help_text="For all loads that the plan has on its trip.")


class ChoiceWithReason(NamedChoice, WithReason):
    pass


class Pin(ChoiceWithReason, OnMachine):
    place = row_id()


class Reject(NamedChoice):
    reason = serializers.CharField(max_length=TEXT_LENGTH)


class Refuse(Reject):
    until = serializers.DateTimeField(required=False)


class Bookable(NamedTuple):
    action: Action
    body: type[serializers.Serializer]


TASK = Bookable(work.do_task, TaskDone)
WORK = {
    "work": Bookable(work.do_work, LoadWork),
    "scan": Bookable(scan, Scan),
    "finish-order": Bookable(finish_order, FinishOrder),
    "confirm-night": Bookable(confirm_night, ConfirmNight),
    "machine-run": Bookable(answer, Answer),
    "first-article": Bookable(articles.first_article, FirstArticle),
    "list-handed-over": Bookable(hand_over_list, ListHandedOver),
    "list-taken-back": Bookable(take_list_back, ListTakenBack),
    "put-tool": Bookable(corrections.put_tool, PutTool),
    "remove-tool": Bookable(corrections.remove_tool, NamedCopy),
}
DISTURBANCES = {
    "machine-down": Bookable(breakdowns.machine_down, MachineDown),
    "machine-up": Bookable(breakdowns.machine_up, OnMachine),
    "running-late": Bookable(breakdowns.running_late, RunningLate),
    "interrupt": Bookable(breakdowns.interrupt, Interrupt),
    "not-made": Bookable(breakdowns.not_made, LoadWithReason),
    "skip": Bookable(breakdowns.skip, LoadWithReason),
    "take-off": Bookable(breakdowns.take_off, LoadWithReason),
    "tool-broken": Bookable(shortages.tool_broken, ToolBroken),
    "stopped-load": Bookable(stops.stopped_load, StoppedLoad),
    "away": Bookable(shortages.away, Away),
    "back": Bookable(shortages.back, Back),
    "tool-back": Bookable(shortages.tool_back, NamedTool),
    "fixtures-out": Bookable(shortages.fixtures_out, FixturesOut),
    "material": Bookable(shortages.material, Material),
    "wait-over": Bookable(shortages.wait_over, NamedLoad),
    "program": Bookable(shortages.program, OrderReadiness),
    "first-run": Bookable(articles.first_run, FirstRun),
    "held-parts": Bookable(articles.held_parts, HeldParts),
    "another-try": Bookable(articles.another_try, AnotherTry),
    "scrap": Bookable(quality.scrap, Scrap),
    "rework": Bookable(quality.rework, Rework),
}
# Their consequence can be looked at first.
CHOICES = {
    "night": Bookable(choices.choose_for_night, ChoiceWithReason),
    "pin": Bookable(choices.pin, Pin),
    "refuse": Bookable(choices.refuse, Refuse),
    "avoid": Bookable(choices.avoid, ChoiceWithReason),
    "clear": Bookable(choices.clear_choice, NamedChoice),
    "accept": Bookable(choices.accept, NamedLoad),
    "reject": Bookable(choices.reject, Reject),
}
ACTIONS = {"task": TASK, **WORK, **DISTURBANCES, **CHOICES}
