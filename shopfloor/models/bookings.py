from django.db import models
from django.db.models import Q
from django.utils import timezone

from planning.models import Cell, Load
from planning.models.cell import machine_number
from planning.models.fields import ID_LENGTH, TEXT_LENGTH, SaidField


class Booking(models.Model):
    """Something that happened in the cell. It outlives plans, loads and accounts, so it keeps its own copy of them."""

    class Kind(models.TextChoices):
        CLAMP = "clamp"
        UNCLAMP = "unclamp"
        PREPARE_TOOL = "prepare_tool"
        CHANGE_TOOL = "change_tool"
        MOVE_TOOL = "move_tool"
        REFURBISH_TOOL = "refurbish_tool"
        START_LOAD = "start_load"
        END_LOAD = "end_load"
        FINISH_ORDER = "finish_order"
        CONFIRM_NIGHT = "confirm_night"
        CORRECT_MAGAZINE = "correct_magazine"
        TASKS = "tasks", "Several tasks"
        ANSWER = "answer", "Answer about a run"
        ARTICLE_PASSED = "article_passed", "First article passed"
        LIST_HANDED_OVER = "list_handed_over", "Pallet list handed over"
        LIST_TAKEN_BACK = "list_taken_back", "Pallet list taken back"

        MACHINE_DOWN = "machine_down"
        TOOL_BROKEN = "tool_broken"
        FIXTURE_OUT = "fixture_out", "Fixture out of service"
        MATERIAL_MISSING = "material_missing"
        PROGRAM_NOT_READY = "program_not_ready"
        FIRST_RUN = "first_run", "First run of a program"
        ARTICLE_FAILED = "article_failed", "First article failed"
        SCRAP = "scrap"
        REWORK = "rework"
        RUNNING_LATE = "running_late", "Load running late"
        INTERRUPT = "interrupt", "Load broken off"
        TAKE_OFF = "take_off", "Load taken off uncut"
        STOP_LOAD = "stop_load", "Load stopped in the cut"
        AWAY = "away", "Operator away"
        MACHINE_UP = "machine_up"
        RESOLVED = "resolved", "Disturbance over"

        CHOOSE_NIGHT = "choose_night", "Load chosen for the night"
        PIN = "pin", "Load pinned or moved"
        REFUSE = "refuse", "Load refused"
        AVOID = "avoid", "Load avoided"
        ACCEPT = "accept", "Suggestion accepted"
        CLEAR_CHOICE = "clear_choice", "Choice taken back"
        LEAVE_EMPTY = "leave_empty", "Face left empty"

    class Deviation(models.TextChoices):
        OUT_OF_ORDER = "out_of_order", "Out of plan order"
        LATE = "late", "Later than planned"
        EARLY = "early", "Earlier than planned"
        STOPPED = "stopped", "Night stopped early"

    # The kinds that are themselves a reason for leaving the plan.
    DISTURBANCES = (
        Kind.MACHINE_DOWN,
        Kind.TOOL_BROKEN,
        Kind.FIXTURE_OUT,
        Kind.MATERIAL_MISSING,
        Kind.PROGRAM_NOT_READY,
        Kind.FIRST_RUN,
        Kind.ARTICLE_FAILED,
        Kind.SCRAP,
        Kind.REWORK,
        Kind.RUNNING_LATE,
        Kind.INTERRUPT,
        Kind.TAKE_OFF,
        Kind.AWAY,
    )
    OVERRULINGS = (Kind.CHOOSE_NIGHT, Kind.PIN, Kind.REFUSE, Kind.AVOID)
    MACHINE = "the machine"  # The `who` of what a linked machine has booked. No user's name has a blank.
    MADE_UP = 0  # The `revision` of what nobody has booked, and so nobody can undo. A booking raises it to 1 or more.

    cell = models.ForeignKey(Cell, models.CASCADE, related_name="bookings")
    kind = models.CharField(max_length=20, choices=Kind)
    text = models.TextField()
    text_said = SaidField()
    who = models.CharField(max_length=TEXT_LENGTH)
    at = models.DateTimeField()  # When it happened, which for a night's loads is long before it was booked.
    booked_at = models.DateTimeField()
    shift_day = models.DateField()
    shift_name = models.CharField(max_length=ID_LENGTH, blank=True)  # Empty outside all shifts.
    # The booking that implied this one, as an unclamp implies the end of its load. They are undone together.
    within = models.ForeignKey("self", models.CASCADE, null=True, blank=True, related_name="implied")

    load = models.ForeignKey(Load, models.SET_NULL, null=True, blank=True, related_name="bookings")
    order = models.CharField(max_length=ID_LENGTH, blank=True)
    operation = models.CharField(max_length=ID_LENGTH, blank=True)
    part = models.PositiveIntegerField(null=True, blank=True)
    machine = machine_number(default=None, null=True, blank=True)  # Unset where it is about none.
    tool = models.CharField(max_length=ID_LENGTH, blank=True)
    pocket = models.PositiveSmallIntegerField(null=True, blank=True)
    pallet = models.PositiveSmallIntegerField(null=True, blank=True)

    task = models.PositiveBigIntegerField(null=True, blank=True)  # The step of a plan that it carried out.
    planned_at = models.DateTimeField(null=True, blank=True)  # When that step was to be done with.
    deviation = models.CharField(max_length=12, choices=Deviation, blank=True)
    reason = models.CharField(max_length=TEXT_LENGTH, blank=True)  # In the operator's words.

    undone_at = models.DateTimeField(null=True, blank=True)
    undone_by = models.CharField(max_length=TEXT_LENGTH, blank=True)

    # What it takes to count a request once, and to take it back.
    key = models.CharField(max_length=TEXT_LENGTH, blank=True)
    fingerprint = models.CharField(max_length=64, blank=True)
    revision = models.PositiveBigIntegerField(default=0)
    changes = models.JSONField(default=list, blank=True)
    events = models.JSONField(default=list, blank=True)

    class Meta:
        ordering = ["-id"]
        indexes = [
            models.Index(fields=["cell", "-id"]),
            models.Index(fields=["cell", "shift_day"]),
            models.Index(fields=["cell", "task"]),
            models.Index(fields=["cell", "key"]),
        ]
        constraints = [models.UniqueConstraint(name="booking_key_unique", fields=["cell", "key"], condition=~Q(key=""))]

    def __str__(self) -> str:
        return self.text


class HandOverNote(models.Model):
    """What one shift tells the next. It stays on the terminal until somebody says that they have read it."""

    cell = models.ForeignKey(Cell, models.CASCADE, related_name="hand_over_notes")
    at = models.DateTimeField(default=timezone.now)
    who = models.CharField(max_length=TEXT_LENGTH)
    text = models.TextField(max_length=1000)
    read_at = models.DateTimeField(null=True, blank=True)
    read_by = models.CharField(max_length=TEXT_LENGTH, blank=True)

    class Meta:
        ordering = ["-id"]

    def __str__(self) -> str:
        return self.text
