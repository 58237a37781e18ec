from django.conf import settings
from django.db import models
from django.utils import timezone

from planning.models.cell import Cell
from planning.models.fields import TEXT_LENGTH


class Role(models.TextChoices):
    ADMINISTRATOR = "administrator"
    PLANNER = "planner"
    OPERATOR = "operator"
    VIEWER = "viewer"
    API_CLIENT = "api-client", "API client"


class Membership(models.Model):
    cell = models.ForeignKey(Cell, models.CASCADE, related_name="memberships")
    user = models.ForeignKey(settings.AUTH_USER_MODEL, models.CASCADE, related_name="memberships")
    role = models.CharField(max_length=16, choices=Role)

    class Meta:
        ordering = ["id"]
        constraints = [models.UniqueConstraint(name="one_role_per_cell", fields=["cell", "user"])]

    def __str__(self) -> str:
        return f"{self.user} is {self.role} of {self.cell}"


class Badge(models.Model):
    """A badge code or PIN by which a member is known at the terminal. Only a keyed hash of it is kept."""

    class Kind(models.TextChoices):
        BADGE = "badge", "badge"
        PIN = "pin", "PIN"

    cell = models.ForeignKey(Cell, models.CASCADE, related_name="badges")
    membership = models.ForeignKey(Membership, models.CASCADE, related_name="badges")
    kind = models.CharField(max_length=8, choices=Kind)
    code_hash = models.CharField(max_length=64)

    class Meta:
        ordering = ["kind"]
        constraints = [
            models.UniqueConstraint(name="badge_code_unique", fields=["cell", "code_hash"]),
            models.UniqueConstraint(name="one_badge_and_one_pin", fields=["membership", "kind"]),
        ]

    def __str__(self) -> str:
        return self.get_kind_display()


class AttemptCount(models.Model):
    """Wrong guesses at a secret. They are counted in the database, so that every process sees the same number."""

    key = models.CharField(max_length=64, unique=True)
    count = models.PositiveIntegerField(default=0)
    until = models.DateTimeField(db_index=True)

    def __str__(self) -> str:
        return f"{self.count} until {self.until}"


class ApiToken(models.Model):
    """Acts for its user, within its own limits. Only a hash of the key is kept."""

    user = models.ForeignKey(settings.AUTH_USER_MODEL, models.CASCADE, related_name="api_tokens")
    name = models.CharField(max_length=TEXT_LENGTH)
    key_hash = models.CharField(max_length=64, unique=True)
    cell = models.ForeignKey(Cell, models.CASCADE, null=True, blank=True, related_name="api_tokens")
    import_only = models.BooleanField(default=False, help_text="May only import files and poll the event feed.")
    created_at = models.DateTimeField(default=timezone.now)
    revoked_at = models.DateTimeField(null=True, blank=True)

    class Meta:
        ordering = ["-id"]

    def __str__(self) -> str:
        return self.name
