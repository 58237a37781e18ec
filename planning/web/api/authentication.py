from django.contrib.auth.models import User
from rest_framework.authentication import TokenAuthentication
from rest_framework.exceptions import AuthenticationFailed

from planning.access.tokens import key_hash
from planning.models import ApiToken


class ApiTokenAuthentication(TokenAuthentication):
    def authenticate_credentials(self, key: str) -> tuple[User, ApiToken]:
        valid = ApiToken.objects.filter(key_hash=key_hash(key), revoked_at=None, user__is_active=True)
        token = valid.select_related("user").first()
        if token is None:
            raise AuthenticationFailed("The token is unknown or has been revoked.")
        return token.user, token
