from django.db import models

from planning.models import Cell
from planning.models.cell import TEXT_LENGTH


class Claim(models.Model):
    """The task that one of several operators has been sent to. No other is sent there until it lapses."""

    cell = models.ForeignKey(Cell, models.CASCADE, related_name="claims")
    holder = models.CharField(max_length=TEXT_LENGTH + 20)  # A name, and a screen where no badge says who is there.
    who = models.CharField(max_length=TEXT_LENGTH)
    work = models.CharField(max_length=100, null=True, blank=True)  # noqa: DJ001 - unset once another has taken it
    along = models.JSONField(default=list, blank=True)  # The further work on its card.
    since = models.DateTimeField()
    until = models.DateTimeField()

    class Meta:
        constraints = [
            models.UniqueConstraint(name="one_claim_per_holder", fields=["cell", "holder"]),
            models.UniqueConstraint(name="one_claim_per_work", fields=["cell", "work"]),
        ]

    def __str__(self) -> str:
        return f"{self.who}: {self.work}"
