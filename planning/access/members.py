"""One change to a member, as the page and the API send it: all of it happens, or none.

Whoever is left with no rights is signed out, and loses password and tokens for good.
"""

from collections.abc import Iterable, Mapping
from typing import Any

from django.contrib.auth.models import User
from django.utils import timezone

from planning.access.badges import set_badge
from planning.access.names import named
from planning.access.people import (
    KIND,
    accounts_locked,
    add_member,
    appoint,
    change_role,
    has_rights,
    keep_an_administrator,
    member_locked,
    reset_password,
    set_display_name,
)
from planning.access.rights import Actor, cells_of, site_administrators
from planning.changes import record
from planning.models import Badge, Cell, Membership
from planning.rulebook.saying import Refused, say


def withdraw_secrets(accounts: Iterable[User]) -> None:
    """Call it after rights were taken. What only those needed must not come back when the name gets a role again."""
    for account in accounts:
        tokens = account.api_tokens.filter(revoked_at=None)
        if has_rights(account):
            tokens = tokens.filter(cell__isnull=False).exclude(cell__in=cells_of(account))
        else:
            account.set_unusable_password()  # Sessions are tied to the password, so they end too.
            account.save(update_fields=["password"])
        tokens.update(revoked_at=timezone.now())


def remove_member(member: Membership, actor: Actor) -> None:
    with member_locked(member):
        account = member.user
        if account.is_superuser:
            raise Refused(say("access.keeps_every_right", account=named(account)), "site_administrator")
        keep_an_administrator(member)
        member.delete()
        withdraw_secrets([account])
        record(member.cell, actor.name, KIND, say("access.removed", account=named(account)))


def dismiss(cell: Cell, actor: Actor, account: User) -> None:
    """A site administrator becomes an ordinary account, with the roles that it has. `cell` keeps the record."""
    actor.require_site_administrator("appoint or dismiss one")
    with accounts_locked():
        account.refresh_from_db()
        if not account.is_superuser:
            return
        others = site_administrators().filter(is_active=True).exclude(pk=account.pk)
        if not any(other.has_usable_password() for other in others):
            raise Refused(say("access.last_site_administrator", account=named(account)), "last_administrator")
        account.is_superuser = False
        account.save(update_fields=["is_superuser"])
        withdraw_secrets([account])
        record(cell, actor.name, KIND, say("access.dismissed", account=named(account)))


def roles_held(account: User, actor: Actor) -> list[str]:
    """In words, without naming a cell that the actor may not see."""
    roles, seen = account.memberships.select_related("cell"), set(cells_of(actor.user, actor.token))
    words = [f"the role {role.get_role_display()} in {role.cell}" for role in roles if role.cell in seen]
    return words + ["a role in another cell"] * (len(words) < len(roles))


def enrol(cell: Cell, actor: Actor, values: Mapping[str, Any]) -> Membership:
    with accounts_locked():
        rest = dict(values)
        password, display_name = rest.pop("password", ""), rest.pop("display_name", "")
        member = add_member(cell, actor, values["username"], values["role"], password, display_name)
        amend(member, actor, rest)
    return member


def amend(member: Membership, actor: Actor, values: Mapping[str, Any]) -> None:
    """Whatever `values` leaves out stays as it is."""
    with accounts_locked():
        if "display_name" in values:
            set_display_name(member, actor, values["display_name"])
        if values.get("password"):
            reset_password(member, actor, values["password"])
        for kind in Badge.Kind.values:
            if kind in values:
                set_badge(member, actor, kind, values[kind])
        if values.get("site_administrator", member.user.is_superuser) != member.user.is_superuser:
            if values["site_administrator"]:
                appoint(member, actor)
            else:
                dismiss(member.cell, actor, member.user)
        if "role" in values:
            change_role(member, actor, values["role"])
