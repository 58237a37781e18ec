"""What every request passes: the content policy, and plain answers to a wrong address or while the database is away."""

import logging
import re
from collections.abc import Callable

from django.conf import settings
from django.core.exceptions import DisallowedHost
from django.db import InterfaceError, OperationalError
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.http import request as django_request
from django.template.loader import render_to_string
from django.utils.deprecation import MiddlewareMixin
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
logger = logging.getLogger(__name__)

MESSAGE = "The database cannot be reached just now. What was booked before is kept. Try again in a moment."
RETRY_SECONDS = "10"


def no_api_writes_over_http(get_response: Handler) -> Handler:
    """Ahead of the redirect to HTTPS, which curl would take for success."""

    def respond(request: HttpRequest) -> HttpResponse:
        writes = request.path.startswith("/api/") and request.method not in SAFE_METHODS
        if writes and settings.SECURE_SSL_REDIRECT and not request.is_secure():
            return plain_error("https_required", NEEDS_HTTPS, 403)
        return get_response(request)

    return respond


def optional_last_slash(get_response: Handler) -> Handler:
    """curl takes a redirect for success, so a job that lacks the last slash would never import, release or book."""

    def respond(request: HttpRequest) -> HttpResponse:
        if request.path_info.startswith("/api/v1/") and not request.path_info.endswith("/"):
            request.path_info += "/"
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


CONTENT_SECURITY_POLICY = "; ".join(
    [
        "default-src 'none'",
        "script-src 'self'",
        "style-src 'self'",
        "img-src 'self' data:",  # The API docs page draws its icons from data addresses.
        "font-src 'self'",
        "connect-src 'self'",
        "form-action 'self'",
        "base-uri 'none'",
        "frame-ancestors 'none'",
    ]
)


def content_policy(get_response: Handler) -> Handler:
    def add_headers(request: HttpRequest) -> HttpResponse:
        response = get_response(request)
        response.setdefault("Content-Security-Policy", CONTENT_SECURITY_POLICY)  # An upload brings a stricter one.
        response["Permissions-Policy"] = "camera=(), geolocation=(), microphone=()"
        return response

    return add_headers


class DatabaseOutage(MiddlewareMixin):
    def process_exception(self, request: HttpRequest, error: Exception) -> HttpResponse | None:
        if not isinstance(error, OperationalError | InterfaceError):
            return None
        logger.error("The database failed on %s %r: %s", request.method, request.path, " ".join(str(error).split()))
        headers = {"Retry-After": RETRY_SECONDS}
        if request.path.startswith("/api/"):
            return JsonResponse({"code": "unavailable", "detail": MESSAGE, "errors": []}, status=503, headers=headers)
        if request.method == "GET":
            # A terminal that nobody attends finds its way back.
            headers["Refresh"] = RETRY_SECONDS
        # Rendered without the request, whose user would be looked up in the database.
        return HttpResponse(render_to_string("503.html", {"message": MESSAGE}), status=503, headers=headers)
