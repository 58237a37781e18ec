"""One change to a member, as the page and the API send it: all of it happens, or none."""

from collections.abc import Mapping
from typing import Any

from planning.access.actors import Actor
from planning.access.badges import set_badge
from planning.access.leaving import dismiss
from planning.access.people import accounts_locked, add_member, appoint, change_role, reset_password, set_display_name
from planning.models import Badge, Cell, Membership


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
