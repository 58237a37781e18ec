from django.db import models
from django.utils import timezone


class Submission(models.Model):
    """A request that was carried out. Nothing in it can be read without the request itself."""

    key = models.CharField(max_length=64, primary_key=True)
    fingerprint = models.CharField(max_length=64)
    made_at = models.DateTimeField(default=timezone.now, db_index=True)
    reply = models.BinaryField(default=b"")  # Empty from the change's commit until the answer is known.

    def __str__(self) -> str:
        return f"submission of {self.made_at}"
