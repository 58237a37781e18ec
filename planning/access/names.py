"""Which account a typed name means, and how a person is named on screen.

Rows keep the username, which no two people share. The display name is kept in the account's `first_name`.
"""

import unicodedata
from collections.abc import Iterable
from typing import Any

import django_filters
from django.contrib.auth.models import User
from django.core.exceptions import ValidationError
from django.db.models import QuerySet

NAME_LENGTH = 150
JOINERS = "\u200c\u200d"  # Invisible, but part of Persian and Indian spelling.


def name_key(name: str) -> str:
    """The same in any letter case. SQLite's own comparison knows only A to Z."""
    # By way of capitals, and without the dot, Turkish's four i's are one.
    return unicodedata.normalize("NFKC", name).strip().upper().casefold().replace("i\u0307", "i")


def names_meant(typed: str, names: Iterable[str]) -> list[str]:
    """An older site may have both `Anna` and `anna`. Each then answers to its own spelling, and both to `ANNA`."""
    key = name_key(typed)
    alike = [name for name in names if name_key(name) == key]
    return [name for name in alike if name == User.normalize_username(typed.strip())] or alike


def username_meant(typed: str, accounts: QuerySet[User] | None = None) -> str:
    """As it is stored, or as it was typed where there is no such account."""
    among = User.objects.all() if accounts is None else accounts
    found = sorted(names_meant(typed, among.values_list("username", flat=True)))
    if len(found) > 1:
        raise ValidationError({"username": f"There are the accounts {' and '.join(found)}. Type one of them exactly."})
    return found[0] if found else User.normalize_username(typed)


class WhoFilter(django_filters.CharFilter):
    def filter(self, rows: QuerySet[Any], typed: str) -> QuerySet[Any]:
        if not typed:
            return rows
        names = rows.order_by().values_list(self.field_name, flat=True).distinct()
        return rows.filter(**{f"{self.field_name}__in": names_meant(typed, names)})


def tidy_display_name(typed: str) -> str:
    name = " ".join(typed.split())
    if not all(letter.isprintable() or letter in JOINERS for letter in name):
        raise ValidationError({"display_name": "It holds a sign that cannot be shown. Type it anew."})
    return name


def display_names() -> dict[str, str]:
    """By username, for those who have one."""
    return dict(User.objects.exclude(first_name="").values_list("username", "first_name"))


def with_username(display_name: str, username: str) -> str:
    """Two people may have one display name, so the username goes with it."""
    return f"{display_name} ({username})" if display_name not in ("", username) else username


def named(account: User) -> str:
    return with_username(account.first_name, account.username)
