"""What each role may do in a cell, and how far an administrator's power reaches."""

from dataclasses import dataclass
from enum import StrEnum
from typing import Self, cast

from django.contrib.auth.models import AnonymousUser, User
from django.core.exceptions import PermissionDenied
from django.db.models import QuerySet
from django.http import HttpRequest
from django_htmx.middleware import HtmxDetails
from rest_framework.request import Request

from planning.models import ApiToken, Cell, Membership, Role


class Right(StrEnum):
    VIEW = "view"
    POLL = "poll"
    OPERATE = "operate"
    PLAN = "plan"
    IMPORT = "import"
    ADMINISTER = "administer"


ALL_RIGHTS = frozenset(Right)
ROLE_RIGHTS: dict[str, frozenset[Right]] = {
    Role.ADMINISTRATOR: ALL_RIGHTS,
    Role.PLANNER: ALL_RIGHTS - {Right.ADMINISTER},
    Role.API_CLIENT: ALL_RIGHTS - {Right.ADMINISTER},
    Role.OPERATOR: frozenset({Right.VIEW, Right.POLL, Right.OPERATE}),
    Role.VIEWER: frozenset({Right.VIEW, Right.POLL}),
}
IMPORT_TOKEN_RIGHTS = frozenset({Right.IMPORT, Right.POLL})


def site_administrators() -> QuerySet[User]:
    return User.objects.filter(is_superuser=True).order_by("username")


def cells_of(user: User | AnonymousUser, token: ApiToken | None = None) -> QuerySet[Cell]:
    if not user.is_authenticated:
        return Cell.objects.none()
    cells = Cell.objects.all() if user.is_superuser else Cell.objects.filter(memberships__user=user)
    return cells.filter(pk=token.cell_id) if token and token.cell_id else cells


def rights_in(cell: Cell, user: User | AnonymousUser, token: ApiToken | None = None) -> frozenset[Right]:
    if not user.is_authenticated or (token and token.cell_id not in (None, cell.pk)):
        return frozenset()
    if user.is_superuser:
        rights = ALL_RIGHTS
    else:
        role = Membership.objects.filter(cell=cell, user=user).values_list("role", flat=True).first()
        rights = ROLE_RIGHTS[role] if role else frozenset()
    return rights & IMPORT_TOKEN_RIGHTS if token and token.import_only else rights


class CellRequest(HttpRequest):
    """A request as a `cell_page` view receives it."""

    htmx: HtmxDetails
    cell: Cell
    rights: frozenset[Right]
    operator: str  # Who has identified by badge or PIN in this browser, if anyone.
    who: str  # The name under which actions are recorded: that operator, or else the user.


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
