from typing import Any

from django.contrib.auth.management.commands import changepassword
from django.core.exceptions import ValidationError
from django.core.management import CommandError

from planning.access.names import username_meant


class Command(changepassword.Command):
    def handle(self, *args: Any, **options: Any) -> str | None:
        try:
            username = options["username"] and username_meant(options["username"])
        except ValidationError as error:
            raise CommandError(error.messages[0]) from None
        return super().handle(*args, **options | {"username": username})
