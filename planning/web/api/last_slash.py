from collections.abc import Callable

from django.http import HttpRequest, HttpResponse

Handler = Callable[[HttpRequest], HttpResponse]


def optional_last_slash(get_response: Handler) -> Handler:
    """curl takes a redirect for success, so a job that lacks the last slash would never import, release or book."""

    def respond(request: HttpRequest) -> HttpResponse:
        if request.path_info.startswith("/api/v1/") and not request.path_info.endswith("/"):
            request.path_info += "/"
        return get_response(request)

    return respond
