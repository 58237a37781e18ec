import hashlib
import secrets

from django.contrib.auth.models import User
from django.db.models import Q, QuerySet
from django.utils import timezone

from planning.access.names import username_meant
from planning.access.people import KIND, accounts_locked
from planning.access.rights import Actor
from planning.changes import record
from planning.models import ApiToken, Cell
from planning.rulebook.saying import Refused, say


def key_hash(key: str) -> str:
    # A key is 160 random bits, so a fast hash is enough.
    return hashlib.sha256(key.encode()).hexdigest()


def issue_token(user: User, name: str, cell: Cell | None = None, import_only: bool = False) -> str:
    """Store a new token and return its key, which cannot be read back later."""
    key = secrets.token_hex(20)
    ApiToken.objects.create(user=user, name=name, cell=cell, import_only=import_only, key_hash=key_hash(key))
    return key


def tokens_reaching(cell: Cell) -> QuerySet[ApiToken]:
    has_rights = Q(user__in=cell.memberships.values("user")) | Q(user__is_superuser=True)
    return ApiToken.objects.filter(Q(cell=cell) | Q(has_rights, cell=None)).select_related("user", "cell")


def grant_token(
    cell: Cell, actor: Actor, username: str, name: str, import_only: bool = False, all_cells: bool = False
) -> tuple[ApiToken, str]:
    """A token for a member of the cell, and its key."""
    if all_cells:
        # It would also reach every cell in which the account gets a role later.
        actor.require_site_administrator("make a token for all cells")
    with accounts_locked():
        members = User.objects.filter(memberships__cell=cell)
        account = members.filter(username=username_meant(username, members)).first()
        if account is None:
            raise Refused(say("access.no_role", username=username), "no_member")
        if account != actor.user:
            actor.require_control(account, "make a token for it")
        key = issue_token(account, name, None if all_cells else cell, import_only)
        record(cell, actor.name, KIND, say("access.token_made", name=name, account=account))
        return ApiToken.objects.get(key_hash=key_hash(key)), key


def revoke_token(cell: Cell, actor: Actor, token: ApiToken) -> None:
    with accounts_locked():
        if token.cell_id is None and token.user != actor.user:
            actor.require_control(token.user, "revoke its token for all cells")
        if ApiToken.objects.filter(pk=token.pk, revoked_at=None).update(revoked_at=timezone.now()):
            record(cell, actor.name, KIND, say("access.token_revoked", token=token, user=token.user))
