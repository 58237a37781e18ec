from django.db import models
from django.db.models import Q

from planning.models import Cell
from planning.models.cell import machine_number
from planning.models.fields import TEXT_LENGTH, SaidField, between
from planning.rulebook.saying import say
from shopfloor.models.links import ADDRESS_LENGTH


class Alert(models.Model):
    """One stop of a linked machine that somebody should know of. Its kind follows the stop; it is told once."""

    class Kind(models.TextChoices):
        ALARM = "alarm"
        STANDSTILL = "standstill"
        SILENCE = "silence"

    class Ending(models.TextChoices):
        """Of an alert that has ended although its stop may go on."""

        HANDED_OVER = "handed-over"  # To the operators.
        UNWATCHED = "unwatched"

    cell = models.ForeignKey(Cell, models.CASCADE, related_name="alerts")
    machine = machine_number()
    kind = models.CharField(max_length=10, choices=Kind)
    alarm = models.CharField(max_length=TEXT_LENGTH, blank=True)
    pallet = models.PositiveSmallIntegerField(null=True, blank=True)  # If it is about a tombstone.
    start = models.DateTimeField()
    end = models.DateTimeField(null=True, blank=True)
    outcome = models.CharField(max_length=TEXT_LENGTH, blank=True)
    outcome_said = SaidField()
    ending = models.CharField(max_length=12, choices=Ending, blank=True)

    class Meta:
        ordering = ["-id"]
        constraints = [
            models.UniqueConstraint(name="one_open_alert", fields=["cell", "machine"], condition=Q(end=None))
        ]

    def __str__(self) -> str:
        return self.stop

    @property
    def stop(self) -> str:
        """Follows the machine's name."""
        return say("link.stop_at_pallet", stop=self._stop, pallet=self.pallet) if self.pallet else self._stop

    @property
    def _stop(self) -> str:
        if self.kind == self.Kind.ALARM:
            return say("link.stop_with_alarm", alarm=self.alarm)
        if self.kind == self.Kind.SILENCE:
            return say("link.stop_silent")
        return say("link.stop_after_alarm", alarm=self.alarm) if self.alarm else say("link.stop_standing")


class AlertRoute(models.Model):
    """Whom a cell's alerts go to."""

    class Service(models.TextChoices):
        JSON = "json", "A program of your own (JSON)"
        TEAMS = "teams", "Microsoft Teams"
        SLACK = "slack", "Slack"
        NTFY = "ntfy", "ntfy"

    cell = models.OneToOneField(Cell, models.CASCADE, related_name="alert_route")
    emails = models.JSONField("e-mail to", default=list, blank=True)
    webhook = models.CharField(
        max_length=ADDRESS_LENGTH, blank=True, help_text="As the service gives it. For ntfy, the topic's address."
    )
    service = models.CharField("webhook's service", max_length=10, choices=Service, default=Service.JSON)
    after_minutes = models.PositiveSmallIntegerField(
        "after, in minutes", default=10, validators=between(0, 1440), help_text="A shorter stop is not sent."
    )
    only_unattended = models.BooleanField("only while no operator is there", default=False)

    def __str__(self) -> str:
        return f"alerts of {self.cell}"


class AlertMessage(models.Model):
    """The word that an alert has begun, or is over, on its way out."""

    class Channel(models.TextChoices):
        EMAIL = "email", "E-mail"
        WEBHOOK = "webhook"

    alert = models.ForeignKey(Alert, models.CASCADE, related_name="messages")
    channel = models.CharField(max_length=10, choices=Channel)
    is_over = models.BooleanField(default=False)
    due_at = models.DateTimeField(null=True, blank=True, db_index=True)  # Unset once it is sent, or given up.
    tries = models.PositiveSmallIntegerField(default=0)
    sent_at = models.DateTimeField(null=True, blank=True)  # Once everybody has it.
    reached = models.JSONField(default=list, blank=True)  # The e-mail addresses that have it already.
    unconfirmed = models.PositiveSmallIntegerField(default=0)  # Tries that may have arrived, for all that is known.
    trouble = models.TextField(blank=True)
    trouble_said = SaidField()

    class Meta:
        ordering = ["id"]
        constraints = [models.UniqueConstraint(name="alert_told_once", fields=["alert", "channel", "is_over"])]

    def __str__(self) -> str:
        return self.get_channel_display()

    @property
    def shortfall(self) -> str:
        """Of one that not everybody is known to have."""
        if self.due_at:
            return "not yet"
        return "not to all" if self.reached else "not confirmed" if self.unconfirmed else "given up"
