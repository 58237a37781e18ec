"""Answers plainly while the database is away."""

import logging

from django.db import InterfaceError, OperationalError
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.template.loader import render_to_string
from django.utils.deprecation import MiddlewareMixin

logger = logging.getLogger(__name__)

MESSAGE = "The database cannot be reached just now. What was booked before is kept. Try again in a moment."
RETRY_SECONDS = "10"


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
