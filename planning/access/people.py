"""Accounts, their roles in a cell, and their passwords."""

from collections.abc import Iterator
from contextlib import contextmanager

from django.contrib.auth.models import User
from django.contrib.auth.password_validation import validate_password
from django.contrib.contenttypes.models import ContentType
from django.core.exceptions import ValidationError
from django.db import transaction

from planning.access.names import name_key, named, tidy_display_name, username_meant
from planning.access.rights import Actor
from planning.changes import locked, record
from planning.models import Cell, Membership, Role
from planning.rulebook.saying import Refused, say, term

KIND = "access"


@contextmanager
def accounts_locked() -> Iterator[None]:
    """One transaction in which nobody else changes who may do what. Take it before a cell's lock."""
    with transaction.atomic():
        # The row that describes the user table is there even when the table is empty.
        ContentType.objects.select_for_update(no_key=True).get(app_label="auth", model="user")
        yield


@contextmanager
def member_locked(member: Membership) -> Iterator[None]:
    with accounts_locked(), locked(member.cell):
        try:
            member.refresh_from_db(from_queryset=Membership.objects.select_related("user", "cell"))
        except Membership.DoesNotExist:
            raise Refused(say("access.no_role_any_more", user=member.user), "deleted") from None
        yield


def has_rights(account: User) -> bool:
    return account.is_superuser or account.memberships.exists()


def put_password(account: User, password: str) -> None:
    try:
        validate_password(password, account)
    except ValidationError as error:
        raise ValidationError({"password": error.messages}) from None
    account.set_password(password)
    account.save()


def new_account(username: str) -> User:
    """One that cannot sign in until it has a password, which an operator with a badge and the ERP never need."""
    if len(username.split()) > 1:
        raise ValidationError({"username": "A username has no blanks. A display name may have them."})
    account = User(username=username)
    account.set_unusable_password()
    account.full_clean()
    account.save()
    return account


def add_member(
    cell: Cell, actor: Actor, username: str, role: str, password: str = "", display_name: str = ""
) -> Membership:
    """Give a role to the account of that name, which is created if the site has none."""
    display_name = tidy_display_name(display_name)
    with accounts_locked(), locked(cell):
        username = username_meant(username)
        account = User.objects.filter(username=username).first() or new_account(username)
        if cell.memberships.filter(user=account).exists():
            raise Refused(say("access.has_a_role", account=account), "member_exists")
        if password and has_rights(account) and (account.has_usable_password() or not actor.controls(account)):
            raise Refused(say("access.account_exists", account=account), "exists")
        if display_name and name_key(display_name) != name_key(account.first_name):
            if account.first_name or not actor.controls(account):
                # A newcomer would be shown as having done all that the record holds under this username.
                raise Refused(say("access.username_taken", account=named(account)), "exists")
            account.first_name = display_name
            account.save(update_fields=["first_name"])
        if password:
            put_password(account, password)
        record(cell, actor.name, KIND, say("access.added", account=named(account), role=term(Role(role).label)))
        return cell.memberships.create(user=account, role=role)


def keep_an_administrator(member: Membership) -> None:
    others = member.cell.memberships.filter(role=Role.ADMINISTRATOR, user__is_active=True).exclude(pk=member.pk)
    if member.role == Role.ADMINISTRATOR and not others.exists():
        raise Refused(say("access.last_administrator", user=member.user), "last_administrator")


def change_role(member: Membership, actor: Actor, role: str) -> None:
    with member_locked(member):
        if role != member.role:
            keep_an_administrator(member)
            member.role = role
            member.save()
            told = say("access.role_changed", user=member.user, role=term(Role(role).label))
            record(member.cell, actor.name, KIND, told)


def set_display_name(member: Membership, actor: Actor, typed: str) -> None:
    name = tidy_display_name(typed)
    with member_locked(member):
        account, before = member.user, named(member.user)
        if name == account.first_name:
            return
        if account != actor.user:
            actor.require_control(account, "change its display name")
        account.first_name = name
        account.save(update_fields=["first_name"])
        record(member.cell, actor.name, KIND, say("access.renamed", before=before, account=named(account)))


def reset_password(member: Membership, actor: Actor, password: str) -> None:
    """This also signs the account out everywhere."""
    with member_locked(member):
        actor.require_control(member.user, "set its password")
        put_password(member.user, password)
        record(member.cell, actor.name, KIND, say("access.password_set", user=member.user))


def appoint(member: Membership, actor: Actor) -> None:
    actor.require_site_administrator("appoint or dismiss one")
    with member_locked(member):
        account = member.user
        if not account.is_superuser:
            account.is_superuser = True
            account.save(update_fields=["is_superuser"])
            record(member.cell, actor.name, KIND, say("access.appointed", account=named(account)))
