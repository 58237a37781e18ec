"""What a request hears that came to the wrong scheme or host name."""

import re
from collections.abc import Callable

from django.conf import settings
from django.core.exceptions import DisallowedHost
from django.http import HttpRequest, HttpResponse
from django.http import request as django_request
from django.template.loader import render_to_string
from rest_framework.permissions import SAFE_METHODS

from planning.web.api.errors import plain_error

Handler = Callable[[HttpRequest], HttpResponse]

NEEDS_HTTPS = (
    "Nothing was done: this site takes changes over HTTPS only. Begin the address with https://. "
    "If it does already, the proxy's address is not the one in FMCCELL_PROXY."
)
UNKNOWN_HOST = (
    "This site does not answer under the host name in the address. Use the name that the administrator gave, "
    "or have this one added to FMCCELL_ALLOWED_HOSTS. A name holds letters, digits, dots, - and _ only."
)


# Django refuses an underscore, which names of Windows machines and containers often have. It has no setting for that.
django_request.host_validation_re = re.compile(django_request.host_validation_re.pattern.replace("a-z", "a-z_", 1))


def no_api_writes_over_http(get_response: Handler) -> Handler:
    """Ahead of the redirect to HTTPS, which curl would take for success."""

    def respond(request: HttpRequest) -> HttpResponse:
        writes = request.path.startswith("/api/") and request.method not in SAFE_METHODS
        if writes and settings.SECURE_SSL_REDIRECT and not request.is_secure():
            return plain_error("https_required", NEEDS_HTTPS, 403)
        return get_response(request)

    return respond


def bad_request(request: HttpRequest, exception: Exception) -> HttpResponse:
    code, message = "bad_request", "The request is malformed or too large."
    if isinstance(exception, DisallowedHost):
        code, message = "unknown_host", UNKNOWN_HOST
    if request.path.startswith("/api/"):
        return plain_error(code, message, 400)
    # Without the request, which has not been through the middleware that a page needs.
    return HttpResponse(render_to_string("400.html", {"message": message}), status=400)
