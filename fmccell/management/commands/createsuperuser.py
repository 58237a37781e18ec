from django.contrib.auth.management.commands import createsuperuser
from django.contrib.auth.models import User

from planning.access.names import names_meant


class Command(createsuperuser.Command):
    def _validate_username(self, username: str, verbose_field_name: str, database: str) -> str | None:
        if taken := names_meant(username, User.objects.using(database).values_list("username", flat=True)):
            return f"Error: That {verbose_field_name} is already taken, as {taken[0]}."
        return super()._validate_username(username, verbose_field_name, database)  # type: ignore[misc]
