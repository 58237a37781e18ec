import hashlib
import secrets

from django.contrib.auth.models import User

from planning.models import ApiToken, Cell


def key_hash(key: str) -> str:
    # A key is 160 random bits, so a fast hash is enough.
    return hashlib.sha256(key.encode()).hexdigest()


def issue_token(user: User, name: str, cell: Cell | None = None, import_only: bool = False) -> str:
    """Store a new token and return its key, which cannot be read back later."""
    key = secrets.token_hex(20)
    ApiToken.objects.create(user=user, name=name, cell=cell, import_only=import_only, key_hash=key_hash(key))
    return key
