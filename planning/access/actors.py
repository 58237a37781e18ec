"""How far an administrator's power reaches. Accounts belong to the site, but a role is for one cell."""

from dataclasses import dataclass
from typing import Self, cast

from django.contrib.auth.models import User
from django.core.exceptions import PermissionDenied
from django.http import HttpRequest
from rest_framework.request import Request

from planning.access.rights import cells_of
from planning.models import ApiToken, Role


@dataclass(frozen=True)
class Actor:
    """The signed-in user, within the limits of the token if they came with one."""

    user: User
    token: ApiToken | None = None

    @classmethod
    def of(cls, request: HttpRequest | Request) -> Self:
        return cls(cast(User, request.user), getattr(request, "auth", None))

    @property
    def name(self) -> str:
        return self.user.get_username()

    @property
    def is_site_administrator(self) -> bool:
        return self.user.is_superuser and not (self.token and (self.token.cell_id or self.token.import_only))

    def require_site_administrator(self, action: str) -> None:
        if not self.is_site_administrator:
            raise PermissionDenied(f"Only a site administrator can {action}.")

    def controls(self, account: User) -> bool:
        """Whether signing in as the account would give the actor nothing they do not have."""
        if self.is_site_administrator:
            return True
        own = cells_of(self.user, self.token)
        if not self.user.is_superuser:
            own = own.filter(memberships__user=self.user, memberships__role=Role.ADMINISTRATOR)
        return not account.is_superuser and not account.memberships.exclude(cell__in=own).exists()

    def require_control(self, account: User, action: str) -> None:
        if not self.controls(account):
            raise PermissionDenied(f"{account} also has rights elsewhere, so only a site administrator can {action}.")
